"""Write certificates: prove a known answer again, by a plainer search whose every step the checker knows."""
