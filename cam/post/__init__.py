"""What a postprocessor builds on."""

from cam.post.base import Post
from cam.post.discovery import find_post, post_names
from cam.post.options import Options
from cam.toolpath.model import FeedMode, PathMode, Plane

__all__ = ["FeedMode", "Options", "PathMode", "Plane", "Post", "find_post", "post_names"]
