"""What is asked of an adjustment, and what comes back."""
