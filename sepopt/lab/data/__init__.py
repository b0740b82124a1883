"""What a laboratory hands in: files, frames and folders, and what was done to each sample."""
