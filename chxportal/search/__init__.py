"""The one search box: a page that finds any record by its name or number."""
