"""The methods that are studied: ours, a user's functions and files, and programs."""
