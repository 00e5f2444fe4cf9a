def furnish(world, now):
    return {}
