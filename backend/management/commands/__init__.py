"""What an operator does at the console, as `rolandic manage COMMAND`."""
