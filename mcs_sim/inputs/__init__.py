"""Files of users and regions, and their projection."""
