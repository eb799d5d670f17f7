"""An invented SD_DANCPCPYMT, worked out from its description without Tieout's code."""

from decimal import Decimal

from invention import DA_SHARE, END, HOUR, SHARE, START, ZERO, floored, node, rounded

FOR_PERIOD = " for Settlement Period"


def _adjusted(made, section, row, headers, cost, cut=0):
    """A cost, its adjustment code and its final figure."""
    offered, codes, final = headers
    row |= {offered: cost, codes: "4" if cut else ""}
    return made.work(section, row, final, cost - cut)


def _credits(made, section, rows, who, by_hour):
    """Add the fast start and the other columns to one period's rows, and give each hour's credit."""
    fast, slow = f"Fast Start {who} ", f"Non-Fast Start {who} "
    hourly = [f"{fast}NCPC Credit", f"{fast}NCPC Credit Adjustment Code(s)", f"{fast}Final NCPC Credit"]
    totals = [f"{slow}{name}{FOR_PERIOD}" for name in ("Total Hourly Cost", "Total Hourly Revenue", "NCPC Credit")]
    codes, final = f"{totals[2]} Adjustment Code(s)", f"{slow}Final NCPC Credit{FOR_PERIOD}"
    loss, total_loss = f"{slow}Negative Net Revenue", f"{slow}Total Negative Net Revenue{FOR_PERIOD}"
    allocated = f"{slow}Day-Ahead NCPC Credit"
    for row in rows:
        row |= dict.fromkeys([*hourly, *totals, codes, final, loss, total_loss, allocated], made.unused)
        row |= {hourly[1]: "", codes: ""}
    nets = [row["Hourly Cost"] - row["Hourly Revenue"] for row in rows]
    if by_hour:
        nets = [made.work(section, row, hourly[0], net) for row, net in zip(rows, nets, strict=True)]
        return [floored(made, section, row, net, *hourly[1:]) for row, net in zip(rows, nets, strict=True)]
    for row, net in zip(rows, nets, strict=True):
        made.work(section, row, loss, max(net, ZERO) * made.loss_sign)
    for row in rows:
        cost = made.work(section, row, totals[0], sum(hour["Hourly Cost"] for hour in rows))
        revenue = made.work(section, row, totals[1], sum(hour["Hourly Revenue"] for hour in rows))
        credit = floored(made, section, row, made.work(section, row, totals[2], cost - revenue), codes, final)
        lost = made.work(section, row, total_loss, sum(hour[loss] for hour in rows))
        made.work(section, row, allocated, rounded(credit * row[loss] / lost) if lost else ZERO)
    return [row[allocated] for row in rows]


def _revenue(made, at, pays):
    """The first hour loses money, and the last makes some. If it `pays`, so does the period as a whole."""
    if at == len(made.hours) - 1:
        return made.figure(90000, 99000) if pays else made.figure(6500, 7000)
    return made.figure(500, 1500)


def _period(made, asset):
    return made.asset(asset) | {START: made.stamp(made.hours[0]), END: made.stamp(made.hours[-1])}


def _owned_period(made, asset, credits, owned):
    period = _period(made, asset)
    credit = made.work("periods", period, "Day-Ahead NCPC Asset Credit", sum(credits))
    period[SHARE] = made.share(owned)
    made.work("periods", period, DA_SHARE, rounded(credit * owned))
    return period


def _generator(made, asset, credit_class, kind, owned=1, pays=False):
    rows, start_up = [], made.figure(600, 1200)
    for at, hour in enumerate(made.hours):
        row = {HOUR: hour} | made.asset(asset) | {"Fast Start Generator": "", START: made.stamp(made.hours[0])}
        row |= {"Mitigation Type": "", f"Start-Up Cost Ineligible Code{FOR_PERIOD}": ""}
        names = ("Commitment Start-Up Cost", "Start-Up Cost Adjustment Code(s)", "Final Start-Up Cost")
        _adjusted(made, "generators", row, [name + FOR_PERIOD for name in names], start_up)
        row[f"Start-Up Amortization Period Start{FOR_PERIOD}"] = row[START]
        amortized = row["Amortized Start-Up Cost"] = rounded(start_up / len(made.hours))
        row["No Load Cost Ineligible Code"] = ""
        names = ("Commitment No Load Cost", "No Load Cost Adjustment Code(s)", "Final No Load Cost")
        no_load = _adjusted(made, "generators", row, names, made.figure(100, 400), cut=25 * (at == 1))
        energy = 0
        for part in ("Commitment", "Dispatch"):
            names = (f"{part} Energy Cost", f"{part} Energy Adjustment Code(s)", f"Final {part} Energy Cost")
            energy += _adjusted(made, "generators", row, names, made.figure(1500, 2500), cut=40 * (at == 2))
        energy = made.work("generators", row, "Final Energy Cost", energy)
        made.work("generators", row, "Hourly Cost", amortized + no_load + energy)
        row["Hourly Revenue"] = _revenue(made, at, pays)
        rows.append(row)
    credits = _credits(made, "generators", rows, "Generator", credit_class in ("FS", "FDDG", "ESD"))
    for row, credit in zip(rows, credits, strict=True):
        row[SHARE] = made.share(owned)
        made.work("generators", row, DA_SHARE, rounded(credit * owned))
        row |= {"NCPC Credit Type": kind, "DA NCPC Generator Credit Class": credit_class}
    return rows, _owned_period(made, asset, credits, owned)


def _dard(made, asset, by_hour, owned=1):
    rows = []
    for at, hour in enumerate(made.hours):
        row = {HOUR: hour} | made.asset(asset) | {START: made.stamp(made.hours[0])}
        row |= {"Commitment Energy Bid": made.figure(500, 900), "Dispatch Energy Bid": made.figure(100, 300)}
        bid = made.work("dards", row, "Final Energy Bid", row["Commitment Energy Bid"] + row["Dispatch Energy Bid"])
        cost = row["Energy Cost"] = made.figure(200, 500) if at == 3 else made.figure(1500, 2500)
        row["Hourly Credit"] = made.unused
        if by_hour:
            made.work("dards", row, "Hourly Credit", max(cost - bid, ZERO))
        row |= dict.fromkeys(f"{name}{FOR_PERIOD}" for name in ("Hourly Bid", "Hourly Cost", "NCPC Credit"))
        made.work("dards", row, "Negative Net Cost", max(cost - bid, ZERO) * made.loss_sign)
        rows.append(row)

    def total(header):
        return sum(row[header] for row in rows)

    for row in rows:
        bid = made.work("dards", row, f"Hourly Bid{FOR_PERIOD}", total("Final Energy Bid"))
        cost = made.work("dards", row, f"Hourly Cost{FOR_PERIOD}", total("Energy Cost"))
        credit = made.work("dards", row, f"NCPC Credit{FOR_PERIOD}", total("Hourly Credit") if by_hour else cost - bid)
        lost = made.work("dards", row, f"Total Negative Net Cost{FOR_PERIOD}", total("Negative Net Cost"))
        credit = made.work("dards", row, "Day-Ahead NCPC Credit", rounded(credit * row["Negative Net Cost"] / lost))
        row[SHARE] = made.share(owned)
        made.work("dards", row, DA_SHARE, rounded(credit * owned))
    return rows, _owned_period(made, asset, [row["Day-Ahead NCPC Credit"] for row in rows], owned)


def _demand_response(made, asset, by_hour, kind):
    rows, interruption, factor = [], made.figure(60, 300), Decimal("0.055")
    for at, hour in enumerate(made.hours):
        row = {HOUR: hour} | made.asset(asset)
        row |= {"Settlement Period Type": HOUR if by_hour else "Net Period", START: made.stamp(made.hours[0])}
        names = ("Commitment Interruption Cost", "Interruption Cost Adjustment Code(s)", "Final Interruption Cost")
        _adjusted(made, "drrs", row, [name + FOR_PERIOD for name in names], interruption)
        row[f"Start-Up Amortization Period Start{FOR_PERIOD}"] = row[START]
        amortized = row["Amortized Interruption Cost"] = rounded(interruption / len(made.hours))
        names = ("Commitment Energy Cost", "Commitment Energy Adjustment Code(s)", "Final Commitment Energy Cost")
        energy = _adjusted(made, "drrs", row, names, made.figure(1500, 2500))
        row["Final Dispatch Energy Cost"] = made.figure(1500, 2500)
        energy = made.work("drrs", row, "Final Energy Cost Unadjusted", energy + row["Final Dispatch Energy Cost"])
        row["Pool Distribution Loss Factor"] = factor
        energy = made.work("drrs", row, "Final Energy Cost", rounded(energy * (1 + factor)))
        made.work("drrs", row, "Hourly Cost", amortized + energy)
        revenue = row["Hourly Revenue Unadjusted"] = _revenue(made, at, pays=False)
        made.work("drrs", row, "Hourly Revenue", rounded(revenue * (1 + factor)))
        rows.append(row)
    for row, credit in zip(rows, _credits(made, "drrs", rows, "Demand Response Resource", by_hour), strict=True):
        made.work("drrs", row, DA_SHARE, credit)
        row["NCPC Credit Type"] = kind
    period = _period(made, asset)
    made.work("drr_periods", period, "Day-Ahead NCPC Credit", sum(row[DA_SHARE] for row in rows))
    return rows, period


def _transaction(made, section, row, offer, revenue, offset=False):
    offer = made.work(section, row, "Hourly Offer/Bid", offer)
    revenue = made.work(section, row, "Hourly Revenue/Cost", revenue)
    row["Hourly Adjustment Code(s)"] = 7 if offset else ""
    offer = made.work(section, row, "Final Hourly Offer/Bid", rounded(offer / (1 + offset)))
    revenue = made.work(section, row, "Final Hourly Energy Revenue/Cost", rounded(revenue / (1 + offset)))
    supplies = row["Resource Type"] in ("PURCHASE", "INC")
    credit = made.work(section, row, "NCPC Credit", offer - revenue if supplies else revenue - offer)
    if section != "segments":
        floored(made, section, row, credit, "NCPC Credit Adjustment Code(s)", "Final NCPC Credit")
    return row


def day_ahead_payments(made):
    generators = [
        _generator(made, 21, "NFS", "Economic"),
        _generator(made, 22, "FS", "LSCPR", Decimal("0.25")),
        _generator(made, 23, "NFDDG", "LSCPR/HV VAR", Decimal("0.333333")),
        _generator(made, 24, "ESD", "LV VAR"),
        _generator(made, 25, "NFS", "SCR", pays=True),
    ]
    dards = [_dard(made, 31, by_hour=False), _dard(made, 32, by_hour=True, owned=Decimal("0.5"))]
    drrs = [_demand_response(made, 41, False, "Economic"), _demand_response(made, 42, True, "SCR")]
    external, virtuals, segments = [], [], []
    for at, hour in enumerate(made.hours):
        for number, kind in enumerate(("PURCHASE", "SALE"), 601):
            row = {HOUR: hour, "External Transaction ID": number} | node(kind) | made.subaccount()
            figures = made.figure(3000, 4000), made.figure(1000, 2900)
            external.append(_transaction(made, "external", row, *figures, offset=at == 1))
        for number, kind in enumerate(("INC", "DEC"), 701):
            for segment in (1, 2):
                row = {HOUR: hour, "Transaction ID": number} | node(kind) | made.subaccount() | {"Segment ID": segment}
                segments.append(_transaction(made, "segments", row, made.figure(300, 400), made.figure(100, 290)))
            figures = [sum(row[f"Hourly {name}"] for row in segments[-2:]) for name in ("Offer/Bid", "Revenue/Cost")]
            virtuals.append(_transaction(made, "virtuals", {HOUR: hour} | node(kind), *figures))
    return {
        "periods": [period for _, period in generators + dards],
        "generators": [row for rows, _ in generators for row in rows],
        "external": external,
        "virtuals": virtuals,
        "segments": segments,
        "dards": [row for rows, _ in dards for row in rows],
        "drr_periods": [period for _, period in drrs],
        "drrs": [row for rows, _ in drrs for row in rows],
    }
