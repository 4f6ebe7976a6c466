"""The wire between Python and a visitor's browser, and the plots at its far end."""
