// The ways to colour the demand. Each sorts rows into kinds, which the sheet and the legend share.
// A loud kind is what the reader is looking for: it goes on top, and is never drawn tiny.

function viewsOf({ data }) {
  const { colours, bands, costName, standard, plans, chances } = data;
  const lost = { label: "Unreachable", colour: colours.unreachable, loud: true, hollow: true };
  const byBand = bands.cost.map((colour) => ({ colour, solid: true }));
  const ramp = { colours: bands.cost, labels: bands.labels };
  const met = { label: `Within ${standard}`, colour: colours.met };
  const missed = { label: `Beyond ${standard}`, colour: colours.missed, loud: true };
  const uncounted = { colour: colours.neutral };
  const better = { label: "Better off", colour: colours.better, solid: true };
  const worse = { label: "Worse off", colour: colours.worse, loud: true };
  const inTime = { ...better, label: "Comes in time" };
  const late = { label: "Becomes late", colour: colours.missed, loud: true };
  const sooner = { label: "Better off", colour: colours["a little better"], solid: true };
  const later = { label: "Worse off", colour: colours["a little worse"], solid: true };
  const byChance = chances.colours.map((colour, i) => ({
    colour,
    solid: true,
    loud: chances.limits[i] <= 50,
  }));
  const same = { label: "No change", colour: colours.neutral };
  const changes = standard ? [late, later, same, sooner, inTime] : [null, worse, same, better];
  const backupName = plans.find((plan) => plan.backupName)?.backupName;

  const views = {
    chance: plans.some(({ chance }) => chance) && {
      name: "Chance of being in time",
      scale: ({ chance }) =>
        chance ? `Chance of a ${data.trip} within ${standard}` : "This plan has no chances",
      ramp: { colours: chances.colours, labels: chances.limits.map((limit) => `${limit}%`) },
      kindOf: ({ plan: { chance }, demand }, row) =>
        chance?.[row] >= 0 && demand.sizes[row]
          ? byChance[chances.limits.filter((limit) => chance[row] >= limit).length]
          : uncounted,
    },
    standard: standard && {
      name: "Met and missed",
      heading: ({ backupName }) => backupName && `By the ${backupName} centre`,
      listed: [met, missed],
      kindOf: ({ plan, demand }, row) => {
        if (!demand.sizes[row]) return uncounted;
        return !plan.misses[row] ? met : plan.first.centre[row] < 0 ? lost : missed;
      },
      // The streets' costs are from the first centre, so they cannot speak for a backup.
      streetColours: ({ backup }) => !backup && bands.standard,
    },
    change: plans[0].change !== null && {
      name: "Gains and losses",
      heading: () => `Against “${plans[0].name}”`,
      listed: standard ? [inTime, late, sooner, later, same] : [better, worse, same],
      kindOf: ({ plan, demand }, row) =>
        demand.sizes[row] ? changes[plan.change[row] + 2] : uncounted,
    },
    centre: {
      name: "By centre",
      kindOf: ({ plan }, row) => plan.centres[plan.first.centre[row]] ?? lost,
    },
    cost: {
      name: `By ${costName.toLowerCase()}`,
      scale: () => `${costName} from its centre`,
      ramp,
      kindOf: ({ plan }, row) => byBand[plan.first.band(row)] ?? lost,
      streetColours: () => bands.cost,
    },
    backup: backupName && {
      name: `By ${backupName} ${costName.toLowerCase()}`,
      scale: ({ backupName }) =>
        backupName ? `${costName} from the ${backupName} centre` : "This plan has no backup",
      ramp,
      kindOf: ({ plan: { backup } }, row) => (backup ? (byBand[backup.band(row)] ?? lost) : same),
    },
  };
  return Object.fromEntries(Object.entries(views).filter(([, view]) => view));
}
