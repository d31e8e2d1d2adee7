"""The routes. All folding is left to `workers`, so that this process always answers."""

import asyncio
import json
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import aclosing, asynccontextmanager
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route
from starlette.types import Receive, Scope, Send

from assembler.reports.page import asset, page_head, security_policy
from assembler.web.api import api_job
from assembler.web.form import ServedLibrary, form_of
from assembler.web.guard import Guard
from assembler.web.limits import MOST_BYTES, MOST_WAITING, Refusal
from assembler.web.workers import Job, Workers
from energy import InputError

_READING_SECONDS = 20
_KNOTTED_RNA = "GGCGCGGCACCGUCCGCGGAACAAACGG"
_HEADERS = {
    "content-security-policy": "default-src 'none'; frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cache-control": "no-store",
}


def make_app(guard: Guard, library: ServedLibrary | None, jobs: int) -> Starlette:
    page, policy = _page(has_library=library is not None)

    @asynccontextmanager
    async def lifespan(app: Starlette) -> AsyncIterator[None]:
        app.state.workers = Workers(jobs, form_of({"sequence": _KNOTTED_RNA}, library).answer)
        try:
            yield
        finally:
            app.state.workers.close()

    async def front(request: Request) -> Response:
        guard.check(request)
        own = {"content-security-policy": f"{policy}; frame-ancestors 'none'"}
        return HTMLResponse(page, headers=_HEADERS | own)

    routes = [
        Route("/", front),
        Route(
            "/fold",
            _Door(guard, lambda body: form_of(body, library).answer, _streamed),
            methods=["POST"],
        ),
        Route(
            "/api/predict",
            _Door(guard, lambda body: api_job(body, library.path if library else None), _whole),
            methods=["POST"],
        ),
    ]
    return Starlette(routes=routes, lifespan=lifespan, exception_handlers={Refusal: _refused})


def _page(*, has_library: bool) -> tuple[str, str]:
    markup, style, own = (
        Path(__file__).with_name(f"form.{kind}").read_text("utf-8")
        for kind in ("html", "css", "js")
    )
    policy = security_policy(script := asset("view.js") + own, "'self'")
    markup = markup.replace("data-library", "" if has_library else "hidden")
    return (
        f"{page_head('genusfold', policy, style)}{markup}<script>{script}</script></body></html>",
        policy,
    )


async def _refused(_: Request, refusal: Any) -> Response:
    again = {"retry-after": "2"} if refusal.status == 429 else {}
    return JSONResponse(refusal.to_dict(), refusal.status, _HEADERS | again)


class _Door:
    """Takes a JSON object, and keeps its place in the queue until its answer has been sent."""

    def __init__(
        self,
        guard: Guard,
        job_of: Callable[[dict[str, Any]], Job],
        answer: Callable[[Request, Job, Send], Awaitable[None]],
    ) -> None:
        self._guard, self._job_of, self._answer = guard, job_of, answer

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        self._guard.check(request := Request(scope, receive))
        workers: Workers = request.app.state.workers
        if workers.is_full:
            raise Refusal(429, f"{MOST_WAITING} jobs are waiting already; try again in a moment")
        workers.admitted += 1
        try:
            try:
                job = self._job_of(await _object_in(request))
            except InputError as error:
                raise Refusal(422, str(error)) from None
            await self._answer(request, job, send)
        except ClientDisconnect:
            pass  # which has cancelled its job
        finally:
            workers.admitted -= 1


async def _object_in(request: Request) -> dict[str, Any]:
    body, declared = bytearray(), request.headers.get("content-length", "")
    too_large = Refusal(413, f"the request has more than the limit of {MOST_BYTES:,} bytes")
    if declared.isdecimal() and int(declared) > MOST_BYTES:
        raise too_large
    try:
        async with asyncio.timeout(_READING_SECONDS):
            async for chunk in request.stream():
                body += chunk
                if len(body) > MOST_BYTES:
                    raise too_large
        found = json.loads(body)
    except TimeoutError:
        raise Refusal(408, f"the request took more than {_READING_SECONDS} s to arrive") from None
    except (ValueError, RecursionError) as error:
        raise Refusal(400, f"the request is not JSON: {error}") from None
    if not isinstance(found, dict):
        raise Refusal(400, "the request must be a JSON object")
    return found


async def _messages(
    request: Request, job: Job, each: Callable[[dict[str, Any]], Awaitable[None]] | None = None
) -> dict[str, Any]:
    """Return the answer. A client that goes away cancels its job."""
    async with aclosing(request.app.state.workers.run(job)) as messages:
        async for message in messages:
            if "stage" not in message:
                break
            if await request.is_disconnected():
                raise ClientDisconnect
            if each:
                await each(message)
    return dict(message)


async def _whole(request: Request, job: Job, send: Send) -> None:
    answer = await _messages(request, job)
    if "error" in answer:
        raise Refusal(answer["status"], answer["error"])
    warnings = {"genusfold-warnings": json.dumps([one[:300] for one in answer["warnings"][:10]])}
    response = Response(answer["json"], 200, _HEADERS | warnings, "application/json")
    await response(request.scope, request.receive, send)


async def _streamed(request: Request, job: Job, send: Send) -> None:
    """A line of JSON for each stage, and the last for the answer or the error."""

    async def line(message: dict[str, Any]) -> None:
        body = f"{json.dumps(message)}\n".encode()
        await send({"type": "http.response.body", "body": body, "more_body": "stage" in message})

    headers = [
        (key.encode(), value.encode())
        for key, value in (_HEADERS | {"content-type": "application/x-ndjson"}).items()
    ]
    await send({"type": "http.response.start", "status": 200, "headers": headers})
    try:
        await line(await _messages(request, job, line))
    except Refusal as refusal:
        await line(refusal.to_dict())
