"""What scipy hands a method, and what a method hands back."""
