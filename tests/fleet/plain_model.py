"""The same rules as a plain SimPy model, with events, a queue and a process for each job."""

import math

import simpy


def plain_responses(costs, vehicles, received, rows, on_task, slowness):
    """Each call's station (or -1) and response. `costs[row][station]` is a trip."""
    world, free, queue = simpy.Environment(received[0]), list(vehicles), []
    stations, responses = [-1] * len(rows), [math.inf] * len(rows)

    def job(call, station):
        trip = costs[rows[call]][station] * slowness[call]
        stations[call], responses[call] = station, world.now - received[call] + trip
        yield world.timeout(trip + on_task[call])
        waiting = next((each for each in queue if costs[rows[each]][station] < math.inf), None)
        if waiting is None:
            free[station] += 1
        else:
            queue.remove(waiting)
            world.process(job(waiting, station))

    def switchboard():
        for call, row in enumerate(rows):
            yield world.timeout(max(received[call] - world.now, 0))
            able = [at for at, cost in enumerate(costs[row]) if free[at] and cost < math.inf]
            if able:
                station = min(able, key=costs[row].__getitem__)
                free[station] -= 1
                world.process(job(call, station))
            else:
                queue.append(call)

    world.process(switchboard())
    world.run()
    return stations, responses
