"""The service, and its tokens."""

import click

serve = click.Command("serve")
token = click.Group("token")
