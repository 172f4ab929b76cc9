"""The dashboard, the report and the command line. Installed as ``pwcc_app``; all private."""
