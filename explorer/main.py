"""The entry point for ``panel serve explorer``. Panel runs it once for each visitor."""

from explorer.page import serve_page

serve_page()
