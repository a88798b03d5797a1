"""`osd report`: a run as one HTML page that needs nothing else.

Python turns the run into JSON, and the scripts in `assets` draw it. They set text only as text.
"""
