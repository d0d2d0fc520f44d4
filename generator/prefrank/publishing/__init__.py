"""Makes a website from public results. Nothing here can import what holds applicants' rows."""
