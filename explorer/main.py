"""The entry point for ``panel serve explorer``. Panel runs it once for each visitor."""

from explorer.browser.failure import serve_failure

try:
    from explorer.page.page import serve_page

    serve_page()
except Exception as error:  # Panel would serve a blank page
    serve_failure(error)
