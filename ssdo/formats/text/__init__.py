"""Text as people save it, and users' text in what we write. Nothing here knows of networks."""
