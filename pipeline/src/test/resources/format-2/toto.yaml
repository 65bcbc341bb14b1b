partitions: 1
expireAfter: 36500d
derived:
  - {name: traffic, interval: 5m, expr: "sum(rate(requests_total[15m]))"}
  - {name: requests, interval: 5m, expr: "rate(requests_total[15m])"}
  - {name: bill, interval: 1d, expr: "sum(cost)"}
jobs:
  - name: web
    match: {metric: [load, requests_total, sent, traffic, requests, copied]}
    interval: 5m
    context: 128
    horizon: 16
    deltas: [sent]
    alerts: {noData: 30m}
  - name: queues
    match: {metric: queue}
    interval: 5m
    context: 128
    horizon: 16
    alerts: {breach: {above: 30}, noData: 30m}
  - name: costs
    match: {metric: bill}
    interval: 1d
    context: 128
    horizon: 32
    restated: true
    totals: {period: month, budget: 50}
  - name: young
    match: {metric: early}
