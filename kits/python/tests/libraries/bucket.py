import aiolimiter, ticklearn

class Bucket:
    def __init__(self): self._limiter = aiolimiter.AsyncLimiter(20, 40)
    async def get(self):
        if not self._limiter.has_capacity(): return "deny"
        async with self._limiter: return "allow"

def test_timing():
    ticklearn.verify(Bucket, "bucket.json")
