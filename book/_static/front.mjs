// The front page's picture. It looks up the plans that tools/site/shop.py has costed.
document.querySelectorAll(".eoq-front").forEach((picture) => {
  const shop = JSON.parse(picture.querySelector("script").textContent);
  const [orders, share, inflation] = picture.querySelectorAll("input");
  const [drawStock, drawCosts] = [...picture.querySelectorAll(".eoq-chart")].map(eoq.chart);
  const PARTS = ["eoq-ordering", "eoq-keeping", "eoq-short"];
  const total = (parts) => parts.reduce((sum, part) => sum + part, 0);
  const percent = (fraction) => `${Math.round(100 * fraction)}%`;

  // The scales never change, so that the reader sees things grow and shrink.
  const levels = shop.cycles.flat(2).map(([, level]) => level);
  const stockRange = [Math.min(...levels), Math.max(...levels)];
  const costRange = [0, Math.max(...shop.costs.flat(2).map(total))];

  /** Equal cycles end to end. The last never runs out, like one that is always in stock. */
  function showStock(plan) {
    const count = shop.orders[plan.orders];
    const cycles = shop.cycles[plan.orders];
    const path = [[0, 0]];
    for (let i = 0; i < count; i++) {
      const cycle = i < count - 1 ? cycles[plan.share] : cycles.at(-1);
      path.push(...cycle.map(([part, level]) => [((i + part) * shop.months) / count, level]));
    }
    const clipped = (limit) => path.map(([month, level]) => [month, limit(level, 0)]);
    drawStock({
      xRange: [0, shop.months],
      yRange: stockRange,
      wholeX: true,
      marks: ({ area, line }) => [
        area("eoq-keeping eoq-shaded", clipped(Math.max)),
        area("eoq-short eoq-shaded", clipped(Math.min)),
        line("eoq-level", path),
      ],
    });
  }

  /** A stack of the three costs for each number of orders, and a line at the least cost. */
  function showCosts(costs, plan, best) {
    const xRange = [shop.orders[0] - 0.6, shop.orders.at(-1) + 0.6];
    const least = total(costs[best.orders][best.share]);
    const stack = (area, count, i) =>
      PARTS.map((kind, part) => {
        const parts = costs[i][plan.share];
        const [low, high] = [total(parts.slice(0, part)), total(parts.slice(0, part + 1))];
        const [left, right] = [count - 0.4, count + 0.4];
        const corners = [[left, low], [left, high], [right, high], [right, low]];
        return area(`${kind} ${i === plan.orders ? "eoq-chosen" : "eoq-pale"}`, corners);
      });
    const bestPoint = [shop.orders[best.orders], least];
    drawCosts({
      xRange,
      yRange: costRange,
      wholeX: true,
      marks: ({ area, line, dot, words }) => [
        ...shop.orders.flatMap((count, i) => stack(area, count, i)),
        line("eoq-least", xRange.map((x) => [x, least])),
        dot("eoq-best", bestPoint),
        words("eoq-note", bestPoint, "best plan"),
      ],
    });
    picture.querySelectorAll(".eoq-amount").forEach((amount, part) => {
      amount.textContent = eoq.number(costs[plan.orders][plan.share][part]);
    });
  }

  /** How far the plan is from the best, and which way each slider should move. */
  function verdict(costs, plan, best) {
    const cost = (i, j) => total(costs[i][j]);
    const [yours, least] = [cost(plan.orders, plan.share), cost(best.orders, best.share)];
    const [ordersRight, shareRight] = [plan.orders === best.orders, plan.share === best.share];
    if (ordersRight && shareRight) {
      const [steady] = shop.best; // with no inflation
      return best.orders < steady.orders || best.share > steady.share
        ? "This is the best plan: it buys earlier, because prices are rising."
        : "This is the best plan. Now see what more inflation does.";
    }
    const advice = [
      !ordersRight && (plan.orders < best.orders ? "order more often" : "order less often"),
      !shareRight && (plan.share < best.share ? "stay in stock for longer" : "let the shelf empty sooner"),
    ].filter(Boolean).join(" and ");
    const excess = yours / least - 1;
    const gap = excess < 0.01 ? "within 1% of" : `${percent(excess)} more than`;
    return `This plan costs ${eoq.number(yours)}, ${gap} the best, so ${advice}.`;
  }

  function show() {
    const plan = { orders: orders.valueAsNumber, share: share.valueAsNumber };
    const [costs, best] = [shop.costs[inflation.value], shop.best[inflation.value]];
    eoq.label(orders, shop.orders[plan.orders]);
    eoq.label(share, percent(shop.shares[plan.share]));
    eoq.label(inflation, `${percent(shop.inflation[inflation.value])} a year`);
    showStock(plan);
    showCosts(costs, plan, best);
    picture.querySelector(".eoq-sentence").textContent = verdict(costs, plan, best);
  }

  picture.addEventListener("input", show);
  picture.querySelector("button").addEventListener("click", () => {
    const best = shop.best[inflation.value];
    [orders.value, share.value] = [best.orders, best.share];
    show();
  });
  picture.classList.add("eoq-ready");
  show();
});
