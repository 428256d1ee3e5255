"""The machines floor's rules in plain Python, a machine and an event at a time, to hold the compiled floor against."""

import math
from types import SimpleNamespace

import numpy as np

TINY = 1e-5  # hours


def run_plainly(shop, lots, lead_times, releases, start_early):
    """Returns each lot's finish in days, in the order of release, and the hours worked by day and station."""
    machines = [[SimpleNamespace(lot=None, until=0.0) for _ in range(int(count))] for count in shop.machines]
    queues, moving, released = [[] for _ in shop.stations], [], []
    shifts, worked = shop.capacity_hours / shop.machines, np.zeros((len(releases), len(shop.stations)))

    def hours(lot):
        return shop.setup_hours[lot.route[0]] + shop.run_hours[lot.route[0]] * lots[lot.part]

    def leave(lot, now):
        lot.planned += lead_times[shop.visit_station[lot.route[0]]] + hours(lot) / shop.hours_per_day
        move = shop.move_days[lot.route.pop(0)]
        lot.planned, lot.arrives = lot.planned + move, now + 24 * move
        if lot.route and not start_early:
            lot.arrives = max(lot.arrives, 24 * math.floor(lot.planned))
        moving.append(lot)

    def settle(now):
        for lot in sorted((each for each in moving if each.arrives <= now + TINY), key=lambda lot: lot.arrives):
            moving[:] = [each for each in moving if each is not lot]
            if lot.route:
                lot.left = hours(lot)
                queues[shop.visit_station[lot.route[0]]].append(lot)
        for queue, own in zip(queues, machines, strict=True):
            for machine in own:
                if queue and machine.lot is None and now < machine.until - TINY:
                    machine.lot = queue.pop(0)

    def work_over(station, now):
        busy = [machine for machine in machines[station] if machine.lot]
        held = sum(lot.left for lot in [*queues[station], *(machine.lot for machine in busy)])
        excess = max(held - lead_times[station] * shop.capacity_hours[station], 0)
        for machine in busy:
            share = min(excess, shop.max_daily_overtime_hours[station]) / len(busy)
            machine.until = now + min(share, 24 - shifts[station])

    for day, counts in enumerate(releases):
        now, in_shift = 24.0 * day, set(range(len(shifts)))
        for own, shift in zip(machines, shifts, strict=True):
            for machine in own:
                machine.until = now + shift
        for part in np.repeat(np.arange(len(counts)), counts):
            route, planned = np.flatnonzero(shop.visit_part == part).tolist(), day + shop.days_before_first_visit[part]
            released.append(SimpleNamespace(part=part, route=route, planned=planned, arrives=24 * planned))
            moving.append(released[-1])
        while now < 24 * (day + 1) - TINY:
            settle(now)
            for station in [each for each in in_shift if now >= 24 * day + shifts[each] - TINY]:
                in_shift.remove(station)
                work_over(station, now)
            working = [
                (station, machine)
                for station, own in enumerate(machines)
                for machine in own
                if machine.lot and now < machine.until - TINY
            ]
            then = min(
                *(min(now + machine.lot.left, machine.until) for _, machine in working),
                *(lot.arrives for lot in moving),
                *(24 * day + shifts[each] for each in in_shift),
                24 * (day + 1),
                math.inf,
            )
            for station, machine in working:
                machine.lot.left -= then - now
                worked[day, station] += then - now
                if machine.lot.left <= TINY:
                    leave(machine.lot, then)
                    machine.lot = None
            now = then
    return [math.nan if lot.route else lot.arrives / 24 for lot in released], worked
