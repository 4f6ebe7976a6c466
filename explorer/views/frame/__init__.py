"""What surrounds every tab: the controls, the dialogs and the address bar."""
