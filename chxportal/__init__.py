"""The Django project: its settings and addresses, the `chxportal` command, the launcher and the demo."""
