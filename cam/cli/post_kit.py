"""The command for a post's author."""

from typing import Annotated

from typer import Argument

from cam.cli.options import Json, PostOptions


def check_post(
    posts: Annotated[list[str], Argument(help="A post's name, or its .toml or .py file.")],
    post_options: PostOptions = None,
    json: Json = False,
) -> None:
    """Test a post: write a set of toolpaths in mm and inch, read them back, and compare."""
    from cam.cli.running import run_each
    from cam.workflows import check_post as kit
    from cam.workflows.options import parse_post_options

    def job(post: str) -> kit.PostCheck:
        return kit.check_post(post, post_options=parse_post_options(post_options))

    run_each(posts, job, None if json else kit.post_check_text, {"passed": False})
