"""Drop copy: read-only connections that get the reports of all their accounts' orders."""
