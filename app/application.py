"""Puts the pages together as a Flask application, behind the guard."""

from __future__ import annotations

from datetime import date
from pathlib import Path
from typing import Any

from flask import Flask, Response, abort, current_app, g, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue
from jinja2 import ChoiceLoader, FileSystemLoader, StrictUndefined
from werkzeug.exceptions import HTTPException

from .. import reports
from ..data.findings import count
from ..data.tables.grid import MOST_FILE_BYTES, MOST_UNPACKED_BYTES
from ..reports import wording
from ..runtime.errors import LotleadError
from . import input_pages, plan_pages
from .folders import SUFFIXES
from .guard import Guard
from .plans import plans_of
from .site import Site, site

MOST_REQUEST_BYTES = MOST_UNPACKED_BYTES
_REPORT_PARTS = Path(reports.__file__).with_name("templates")
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; form-action 'self'; frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",  # with no referrer at all, a form's Origin would be null
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
_WORDS = {
    404: "There is no such shop, plan or file. It may have been moved or removed.",
    413: f"That is too much at once. A file may have {MOST_FILE_BYTES // 2**20} MB, and all together "
    f"{MOST_REQUEST_BYTES // 2**20} MB.",
    500: "Something went wrong in lotlead. The window where the app was started shows where. Your work is saved.",
}


def create_application(own: Site, host: str, token: str) -> Flask:
    application = Flask(__name__)
    application.config["MAX_CONTENT_LENGTH"] = MOST_REQUEST_BYTES
    application.extensions["lotlead"] = own
    templates = application.jinja_env
    templates.loader = ChoiceLoader(list(map(FileSystemLoader, (Path(__file__).with_name("templates"), _REPORT_PARTS))))
    templates.undefined, templates.trim_blocks, templates.lstrip_blocks = StrictUndefined, True, True
    templates.globals.update(count=count, suffixes=",".join(SUFFIXES), most_bytes=MOST_REQUEST_BYTES)
    templates.filters.update(
        plain=wording.without_code_marks, sentence_case=_sentence_case, with_stop=_with_stop, day=_day
    )
    for pages in input_pages.pages, plan_pages.pages:
        application.register_blueprint(pages)
    application.add_url_rule("/report/<any('page.css', 'tables.js'):name>", "report_part", _report_part)
    application.url_value_preprocessor(_find_shop_and_plan)
    application.url_defaults(_stay_with_shop_and_plan)
    application.before_request(_one_change_at_a_time)
    application.teardown_request(_end_change)
    application.after_request(_with_headers)
    application.context_processor(_surroundings)
    application.register_error_handler(LotleadError, _refused)
    application.register_error_handler(HTTPException, _failed)
    application.wsgi_app = Guard(application.wsgi_app, host, token)  # pyright: ignore[reportAttributeAccessIssue]
    return application


def _sentence_case(text: str) -> str:
    """A column's name keeps its spelling."""
    return text[0].upper() + text[1:] if text.partition(" ")[0].isalpha() else text


def _with_stop(text: str) -> str:
    return text if text.endswith((".", "?")) else f"{text}."


def _day(file: Path) -> date:
    return date.fromtimestamp(file.stat().st_mtime)


def _report_part(name: str) -> Response:
    return send_file(_REPORT_PARTS / name)


def _find_shop_and_plan(_endpoint: str | None, values: dict[str, Any] | None) -> None:
    """A name in an address is only ever looked up among those that exist, and never made into a path."""
    if values and "shop" in values:
        g.shop = site().home.find(values.pop("shop")) or abort(404)
    if values and "plan" in values:
        g.plan = plans_of(g.shop).get(values.pop("plan")) or abort(404)


def _stay_with_shop_and_plan(endpoint: str, values: dict[str, Any]) -> None:
    for key in "shop", "plan":
        if key in g and current_app.url_map.is_endpoint_expecting(endpoint, key):
            values.setdefault(key, g.get(key).name)


def _one_change_at_a_time() -> None:
    if request.method == "POST":
        g.is_changing = site().changing.acquire()


def _end_change(_error: BaseException | None) -> None:
    if g.pop("is_changing", False):
        site().changing.release()


def _with_headers(response: Response) -> Response:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
    if request.endpoint in ("static", "report_part") and response.status_code == 200:
        # Windows' registry may call them plain text, which a browser then does not use.
        response.mimetype = "text/javascript" if request.path.endswith(".js") else "text/css"
    return response


def _surroundings() -> dict[str, object]:
    shop, own = g.get("shop"), site()
    plans = plans_of(shop) if shop else {}
    job = own.jobs.get(shop.path) if shop else None
    notices, own.notices = own.notices, []
    return {
        "shop": shop,
        "plans": plans,
        "plan": g.get("plan") or next(iter(plans.values()), None),
        "in_use": shop and plans.get(shop.notes().in_use),
        "has_run": job is not None and (job.is_running or bool(job.failure)),
        "notices": notices,
    }


def _refused(error: LotleadError) -> ResponseReturnValue:
    """Back to the page that asked, with the reason on it."""
    back, root = request.referrer or "", url_for("input.start", _external=True)
    if back.startswith(root) and request.method == "POST":
        site().notices.append(str(error))
        return redirect(back, 303)
    return render_template("failed.html", reason=str(error)), 400


def _failed(error: HTTPException) -> ResponseReturnValue:
    status = error.code or 500
    return render_template("failed.html", reason=_WORDS.get(status, error.description)), status
