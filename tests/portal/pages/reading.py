"""Reading what a page's answer holds."""

import csv
import html
import io
import json
import re


def figure_in(response, name="capacity"):
    return json.loads(re.search(f'id="chart-{name}-figure"[^>]*>(.*?)</script>', response.text)[1])


def traces_in(response, name="capacity"):
    return {trace["name"]: trace for trace in figure_in(response, name)["data"]}


def download_urls(response):
    path = response.request["PATH_INFO"]
    return {
        path + html.unescape(query) for query in re.findall(r'href="(\?[^"]*download=[^"]*)"', response.text)
    }


def csv_rows(response):
    return list(csv.DictReader(io.StringIO(response.text)))
