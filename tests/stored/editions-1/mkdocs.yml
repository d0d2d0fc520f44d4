site_name: Stored editions
