"""The rate limiter's adapter, answering only calls that are signed with the session's secret.

Usage: pip install standardwebhooks; TICKLEARN_SECRET=whsec_... python3 signed.py [PORT]
"""

import os
import sys
from http.server import ThreadingHTTPServer

from rate_limiter import Handler
from standardwebhooks.webhooks import Webhook, WebhookVerificationError

WEBHOOK = Webhook(os.environ["TICKLEARN_SECRET"])


class SignedHandler(Handler):
    def do_POST(self) -> None:
        body = self.rfile.read(int(self.headers["Content-Length"]))
        try:
            WEBHOOK.verify(body, dict(self.headers))
        except WebhookVerificationError as error:
            self.send_error(401, str(error))
            return
        self.reply_to(body)


if __name__ == "__main__":
    port = int(sys.argv[1]) if len(sys.argv) > 1 else 9000
    server = ThreadingHTTPServer(("127.0.0.1", port), SignedHandler)
    print(f"listening on http://127.0.0.1:{server.server_port}", flush=True)
    server.serve_forever()
