from forecasting.baselines.result import Method

METHODS: dict[str, Method] = {}
