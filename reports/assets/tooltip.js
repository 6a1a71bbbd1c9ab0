// Details of whatever the pointer is on: a flight, a gate, or a moment of the day.

const tooltip = $("#tooltip");
const planIndex = () => Number($("[name=plan]:checked").value);
const shownRows = () => $(`#chart section[data-plan="${planIndex()}"]`);
const barsOf = (flight) =>
  [...shownRows().querySelectorAll(`[data-flight="${flight}"]`)].sort(
    (a, b) => a.dataset.start - b.dataset.start,
  );
const placeText = (plan, flight) => plan.places[flight].join(" → ") || "not in the plan";

function showTooltip(title, facts, remarks, x, above, below) {
  const list = element("dl");
  for (const [name, value] of facts) list.append(element("dt", name), element("dd", value));
  const said = remarks.map(([kind, text]) => element("p", text, { className: `says-${kind}` }));
  tooltip.replaceChildren(element("h3", title), list, ...said);
  tooltip.hidden = false;
  const { offsetWidth: width, offsetHeight: height } = tooltip;
  const top = below + 8 + height < innerHeight ? below + 8 : above - 8 - height;
  tooltip.style.left = `${Math.max(4, Math.min(x + 12, innerWidth - width - 8))}px`;
  tooltip.style.top = `${Math.max(4, top)}px`;
}

function hideDetails() {
  tooltip.hidden = $("#cursor").hidden = true;
  for (const bar of chart.querySelectorAll(".lit")) bar.classList.remove("lit");
  $("#tows path").removeAttribute("d");
}

// Outline a flight's bars and its published places, join its tows, and tell of it beside `bar`.
function showFlight(bar, x) {
  const flight = bar.dataset.flight;
  const plan = data.plans[planIndex()];
  const origin = canvas.getBoundingClientRect();
  const bars = barsOf(flight);
  const boxes = bars
    .filter((part) => part.closest("details").open)
    .map((part) => part.getBoundingClientRect());
  const point = (x, box) => `${x - origin.left} ${box.top + box.height / 2 - origin.top}`;
  const tows = boxes.slice(1).map((box, i) => `M${point(boxes[i].right, boxes[i])}L${point(box.left, box)}`);
  $("#tows path").setAttribute("d", tows.join(""));
  const published = shownRows().querySelectorAll(`[data-of="${flight}"]`);
  for (const part of [...bars, ...published]) part.classList.add("lit");

  const facts = [
    ...data.flightFacts[flight],
    ...(plan.facts[flight] ?? []),
    ...data.plans
      .filter((other) => other !== plan)
      .map((other) => [`in ${other.name}`, placeText(other, flight)]),
  ];
  const box = bar.getBoundingClientRect();
  const title = `${data.flights[flight]} · ${placeText(plan, flight)}`;
  showTooltip(title, facts, plan.remarks[flight] ?? [], x ?? box.left, box.top, box.bottom);
}

function showMoment(event) {
  const near = minuteAt(trackX(event));
  const [at, , time, date] = data.ticks.findLast(([at]) => at <= near) ?? data.ticks[0];
  const level = (curve) => (curve.findLast(([minute]) => minute <= at)?.[1] ?? 0).toLocaleString("en");
  const facts = [
    ["aircraft on the ground", level(data.demand)],
    ["contact gates open", level(data.openGates)],
    ...data.plans.map((plan) => [`in use in ${plan.name}`, level(plan.inUse)]),
  ];
  $("#cursor").style.left = `${namesWidth() + (at - data.start) * scale}px`;
  $("#cursor").hidden = false;
  const { top, bottom } = $("#head").getBoundingClientRect();
  const remarks = [["note", "Aircraft and gates count until their buffer ends."]];
  showTooltip(`${date} ${time}`, facts, remarks, event.clientX, top, bottom);
}

function showDetails(event) {
  hideDetails();
  const target = event.target.closest(".bar, [data-gate], #head .track");
  if (!target) return;
  const { flight, gate } = target.dataset;
  if (flight) return showFlight(target, event.clientX);
  if (!gate) return showMoment(event);
  const { top, bottom } = target.getBoundingClientRect();
  showTooltip(data.gates[gate], data.gateFacts[gate], [], event.clientX, top, bottom);
}

chart.addEventListener("pointermove", showDetails);
chart.addEventListener("click", showDetails); // a touch screen has no hover
chart.addEventListener("mouseleave", hideDetails);
chart.addEventListener("wheel", hideDetails, { passive: true });
