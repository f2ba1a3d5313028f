"""The compiled rounds of the bound: flows choose itineraries, yards choose trains, and the prices move."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from railplan.solver.compiled import helper, kernel

NOTHING = -1
_PATIENCE = 25  # rounds without a better bound before the steps shorten
TICKET = np.dtype([("service", np.int32), ("fare", np.float32), ("trial", np.float32), ("share", np.float32)])


class Market(NamedTuple):
    flows: np.ndarray
    stops: np.ndarray
    """The yards on each flow's route, flow after flow."""
    tickets: np.ndarray
    """Each flow's use of each service, in the order in which ``_travel`` meets them."""
    services: np.ndarray
    """The direct trains, and then the connections from one to another."""
    yards: np.ndarray
    labels: np.ndarray
    """Room for one flow's cheapest ways, by trains ridden, the last train's start, and its end.

    The cheapest way to a stop by any train has that stop as both start and end.
    """
    tally: np.ndarray


@kernel
def name_tickets(market: Market, train_at: np.ndarray, names: np.ndarray) -> None:
    """List the (train, nothing) or (train, next train) that each ticket is for."""
    ticket, stops = 0, market.stops
    for flow in market.flows:
        for end in range(flow.first_stop + 2, flow.first_stop + flow.length + 1):
            for start in range(flow.first_stop, end - 1):
                train = train_at[stops[start], stops[end]]
                names[ticket, 0], names[ticket, 1] = train, NOTHING
                ticket += 1
                for before in range(flow.first_stop, start - 1 if market.yards[stops[start]].is_tight else 0):
                    feeder = train_at[stops[before], stops[start]]
                    names[ticket, 0], names[ticket, 1] = NOTHING if train == NOTHING else feeder, train
                    ticket += 1


@kernel
def tune(market: Market, target: float, rounds: int) -> None:
    tally, services = market.tally[0], market.services
    for _ in range(rounds):
        is_first = tally.rounds == 0
        gap = max(target - tally.bound, 0.01 * abs(tally.bound))
        step = 0.0 if is_first else tally.boldness * gap / max(tally.norm, 1e-9)
        memory = 1.0 if is_first else max(0.003, min(0.1, 10 / tally.rounds))
        value = 0.0
        for service in services:
            service.loss = service.cost
        for yard in market.yards:
            yard.trial = max(0.0, yard.toll + step * yard.pace * (yard.mean_load - yard.capacity))
            yard.load = 0.0
            value -= yard.trial * yard.capacity
        for flow in market.flows:
            _try_fares(market.tickets, services, flow, step, memory)
            value += _travel(market, flow, memory)
        for yard in market.yards:
            for train in range(yard.first, yard.last):
                service = services[train]
                service.loss += _select(services, service.first, service.last, service.tracks)
            value += _select(services, yard.first, yard.last, yard.tracks)
        is_better = value > tally.bound
        _average(market, memory)
        if is_better:
            tally.norm = _accept(market)
        if is_better:
            tally.bound, tally.failures = value, 0
            tally.boldness = min(2.0, tally.boldness * 1.1)
        else:
            tally.failures += 1
            if tally.failures % _PATIENCE == 0:
                tally.boldness = max(1e-5, tally.boldness * 0.66)
        tally.rounds += 1
        if value == np.inf:
            return


@helper
def _try_fares(tickets: np.ndarray, services: np.ndarray, flow: Any, step: float, memory: float) -> None:
    """A fare rises where the flow uses a service more than it runs."""
    for index in range(flow.first, flow.last):
        ticket = tickets[index]
        if ticket.service != NOTHING:
            service = services[ticket.service]
            ticket.trial = max(0.0, ticket.fare + step * flow.wagons * (ticket.share - service.share))
            ticket.share = ticket.share * (1.0 - memory) if ticket.share > 1e-9 else 0.0
            service.loss -= ticket.trial


@helper
def _travel(market: Market, flow: Any, memory: float) -> float:
    """Send one flow the cheapest way at the trial prices, and return what it pays."""
    tickets, labels, yards, stops = market.tickets, market.labels, market.yards, market.stops
    # Only an urgent flow needs a layer of labels for each number of rides.
    top = flow.most_rides
    climb = min(top, 1)
    for layer in range(top + 1):
        labels[layer, 0, 0].cost = 0.0
    for end in range(1, flow.length + 1 if climb else 0):
        for start in range(end + 1):
            labels[0, start, end].cost = np.inf
    for layer in range(climb, top + 1):
        ticket = flow.first
        for end in range(1, flow.length + 1):
            yard, best = yards[stops[flow.first_stop + end]], labels[layer, end, end]
            sorting = flow.wagons * (yard.cost + yard.trial) if end < flow.length else 0.0
            best.cost = np.inf
            for start in range(end):
                cost, before, ride, connection = labels[layer - climb, start, start].cost, start, NOTHING, NOTHING
                if start < end - 1:
                    ride, ticket = ticket, ticket + 1
                    if start > 1 and yards[stops[flow.first_stop + start]].is_tight:
                        cost, before = labels[layer - climb, start - 1, start].cost, start - 1
                        for feeder in range(start - 1):
                            through = labels[layer - climb, feeder, start].cost + tickets[ticket].trial
                            if through < cost:
                                cost, before, connection = through, feeder, ticket
                            ticket += 1
                    cost += tickets[ride].trial
                cost += sorting
                if yard.is_tight:
                    way = labels[layer, start, end]
                    way.cost, way.start, way.before, way.ride, way.connection = cost, start, before, ride, connection
                if cost < best.cost:
                    best.cost, best.start, best.before, best.ride, best.connection = (
                        cost,
                        start,
                        before,
                        ride,
                        connection,
                    )
    layer, way = top, labels[top, flow.length, flow.length]
    paid = way.cost
    while paid < np.inf:
        if way.ride != NOTHING:
            tickets[way.ride].share += memory
        if way.connection != NOTHING:
            tickets[way.connection].share += memory
        if way.start == 0:
            break
        yards[stops[flow.first_stop + way.start]].load += flow.wagons
        layer -= climb
        way = labels[layer, way.before, way.start]
    return paid


@helper
def _select(services: np.ndarray, first: int, last: int, tracks: int) -> float:
    """Run the forced services and the most profitable ones that the tracks allow, and return their total loss."""
    count, total = 0, 0.0
    for index in range(first, last):
        service = services[index]
        service.runs = service.is_forced or service.loss < 0
        if service.runs:
            count, total = count + 1, total + service.loss
    for _ in range(count - tracks):
        worst, loss = 0, -np.inf
        for index in range(first, last):
            if services[index].runs and not services[index].is_forced and services[index].loss > loss:
                worst, loss = index, services[index].loss
        services[worst].runs = False
        total -= loss
    return total


@helper
def _average(market: Market, memory: float) -> None:
    for service in market.services:
        runs = service.runs and market.services[service.train].runs
        service.share = (service.share * (1.0 - memory) if service.share > 1e-9 else 0.0) + memory * runs
    for yard in market.yards:
        yard.mean_load += memory * (yard.load - yard.mean_load)


@helper
def _accept(market: Market) -> float:
    """Keep the trial prices, and return the squared length of the direction in which they move next."""
    norm = 0.0
    for service in market.services:
        service.best_loss = service.loss
    for yard in market.yards:
        yard.toll = yard.trial
        if yard.toll > 0 or yard.mean_load > yard.capacity:
            norm += yard.pace * (yard.mean_load - yard.capacity) ** 2
    for flow in market.flows:
        for index in range(flow.first, flow.last):
            ticket = market.tickets[index]
            if ticket.service != NOTHING:
                ticket.fare = ticket.trial
                excess = ticket.share - market.services[ticket.service].share
                if ticket.fare > 0 or excess > 0:
                    norm += flow.wagons * excess * excess
    return norm
