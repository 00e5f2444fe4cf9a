"""Status: is the work behind the pages being done?"""
