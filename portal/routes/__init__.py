"""The routes of each area of the site. `portal.urls` joins them."""
