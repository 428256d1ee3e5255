"""The last three steps: planning, the report with its questions, and the downloads."""

from __future__ import annotations

import math
from functools import partial
from typing import cast, get_args

from flask import Blueprint, abort, g, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue

from ..analysis.sensitivity import sensitivity
from ..data import InputError
from ..reports import advice
from ..reports.inspection import explanation
from ..reports.selection import known_names, select_duals
from . import what_if
from .jobs import Job, Work
from .plans import SavedPlan, make_plan, plans_of
from .review import review
from .site import chosen, site, this_shop

pages = Blueprint("plans", __name__, url_prefix="/shops/<shop>")
# The report has its own style and script within it, and may reach nothing else.
_REPORT_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'"
)


@pages.get("/plan")
def prepare() -> str:
    return render_template("prepare.html", review=review(this_shop()))


@pages.post("/plan")
def plan() -> ResponseReturnValue:
    plans = plans_of(this_shop())
    since = plans.get(chosen("since", ["", *plans]))
    most = _number("max_changes") if request.form.get("max_changes") else None
    work = partial(make_plan, this_shop(), since, None if most is None else int(most))
    return _start("Planning", work, url_for(".prepare"), url_for(".latest"))


@pages.get("/run")
def run() -> ResponseReturnValue:
    job = site().jobs.get(this_shop().path)
    if job and job.is_running:
        return render_template("run.html", job=job)
    if job is None:
        return redirect(url_for(".prepare"), 303)
    site().jobs.pop(this_shop().path, None)
    site().notices += filter(None, [job.failure])
    return redirect(job.came_from if job.failure else job.leads_to, 303)


@pages.get("/progress")
def progress() -> ResponseReturnValue:
    job = site().jobs.get(this_shop().path)
    if not (job and job.is_running):
        return {"running": False}
    return {"running": True, "stages": job.stages, "share": job.share, "seconds": job.seconds}


@pages.post("/cancel")
def cancel() -> ResponseReturnValue:
    if job := site().jobs.get(this_shop().path):
        job.cancel()
    return redirect(url_for(".run"), 303)


@pages.get("/plans/")
def latest() -> ResponseReturnValue:
    name = next(iter(plans_of(this_shop())), None)
    return redirect(url_for(".report", plan=name) if name else url_for(".prepare"), 303)


@pages.get("/plans/<plan>/")
def report() -> str:
    return render_template("report.html", tried=what_if.tried_on(_this_plan()))


@pages.get("/plans/<plan>/report.html")
def report_file() -> ResponseReturnValue:
    response = send_file(_this_plan().downloads().get("report.html") or abort(404))
    response.headers["Content-Security-Policy"] = _REPORT_POLICY
    return response


@pages.get("/plans/<plan>/why")
def why() -> str:
    saved, kind = _this_plan(), chosen("kind", ("part", "station"))
    result = saved.result()
    shop, (name,) = what_if.shop_of(result), known_names(result, kind, [request.args.get("name", "")])
    found = sensitivity(shop, result.policy, result.baseline.policy, kind, name)
    duals = select_duals(result, [name] * (kind == "part"), [name] * (kind == "station"), ())
    machines, free = what_if.free_hours(shop, name) if kind == "station" else (0, 0)
    tried = (each for each in what_if.tried_on(saved) if (each.change.kind, each.change.name) == (kind, name))
    return render_template(
        "why.html",
        kind=kind,
        name=name,
        found=found,
        why=found and explanation(result, found),
        worth=[line for lines in advice.by_topic(result, duals).values() for line in lines],
        tried=list(map(what_if.beside_plan, tried)),
        machines=machines,
        free_hours=free,
    )


@pages.post("/plans/<plan>/try")
def try_change() -> ResponseReturnValue:
    saved, what = _this_plan(), cast(what_if.What, chosen("what", get_args(what_if.What)))
    change = what_if.Change(what, request.form["name"], _number("value"))
    if [change.name] != known_names(saved.result(), change.kind, [change.name]):
        abort(404)
    page = url_for(".why", kind=change.kind, name=change.name)
    return _start(f"Trying: {change}", partial(what_if.try_change, saved, change), page, f"{page}#tried")


@pages.get("/plans/<plan>/download")
def download() -> str:
    return render_template("download.html", files=_this_plan().downloads())


@pages.get("/plans/<plan>/download/<path:name>")
def file(name: str) -> ResponseReturnValue:
    return send_file(_this_plan().downloads().get(name) or abort(404), as_attachment=True)


@pages.post("/plans/<plan>/use")
def use() -> ResponseReturnValue:
    with this_shop().noting() as notes:
        notes.in_use = "" if request.form.get("undo") else _this_plan().name
    return redirect(url_for(".download", _anchor="next"), 303)


def _this_plan() -> SavedPlan:
    return g.plan


def _number(field: str) -> float:
    text = request.form.get(field, "")
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise InputError(f"'{text[:40]}' is not a number of 0 or more.")
    return value


def _start(title: str, work: Work, came_from: str, leads_to: str) -> ResponseReturnValue:
    jobs, key = site().jobs, this_shop().path
    if key in jobs and jobs[key].is_running:
        site().notices.append("This run is still going. Wait for it, or cancel it, before you start another.")
    else:
        jobs[key] = Job(title, work, came_from, leads_to)
    return redirect(url_for(".run"), 303)
