import cachetools, ticklearn

class Cache:
    def __init__(self): self._store = cachetools.TTLCache(8, 600)
    def put(self): self._store["k"] = 1
    def get(self): return "hit" if "k" in self._store else "miss"

def test_timing():
    ticklearn.verify(Cache, "cache.json")    # made once by ticklearn.learn(Cache, unit="s").save("cache.json")
