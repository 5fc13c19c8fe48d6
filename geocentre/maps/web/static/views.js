// The ways to colour the demand. Each sorts rows into kinds, which the sheet and the legend share.
// A loud kind is what the reader is looking for: it goes on top, and is never drawn tiny.

function viewsOf({ data }) {
  const { colours, bands, costName, standard, plans } = data;
  const lost = { label: "Unreachable", colour: colours.unreachable, loud: true, hollow: true };
  const byBand = bands.cost.map((colour) => ({ colour, solid: true }));
  const met = { label: `Within ${standard}`, colour: colours.met };
  const missed = { label: `Beyond ${standard}`, colour: colours.missed, loud: true };
  const uncounted = { colour: colours.neutral };
  const better = { label: "Better off", colour: colours.better, solid: true };
  const worse = { label: "Worse off", colour: colours.worse, loud: true };
  const same = { label: "No change", colour: colours.neutral };
  const backupName = plans.find((plan) => plan.backupName)?.backupName;

  const views = {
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
      listed: [better, worse, same],
      kindOf: ({ plan, demand }, row) =>
        demand.sizes[row] ? [worse, same, better][plan.change[row] + 1] : uncounted,
    },
    centre: {
      name: "By centre",
      kindOf: ({ plan }, row) => plan.centres[plan.first.centre[row]] ?? lost,
    },
    cost: {
      name: `By ${costName.toLowerCase()}`,
      scale: () => `${costName} from its centre`,
      kindOf: ({ plan }, row) => byBand[plan.first.band(row)] ?? lost,
      streetColours: () => bands.cost,
    },
    backup: backupName && {
      name: `By ${backupName} ${costName.toLowerCase()}`,
      scale: ({ backupName }) =>
        backupName ? `${costName} from the ${backupName} centre` : "This plan has no backup",
      kindOf: ({ plan: { backup } }, row) => (backup ? (byBand[backup.band(row)] ?? lost) : same),
    },
  };
  return Object.fromEntries(Object.entries(views).filter(([, view]) => view));
}
