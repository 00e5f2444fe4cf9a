"""Plotly figures as plain dicts. static/portal/charts.js draws them."""
