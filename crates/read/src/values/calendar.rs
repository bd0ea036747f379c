//! Dates and durations as spreadsheets write them, in seconds.

/// Since the start of 1970.
pub fn date_s([year, month, day]: [i64; 3]) -> f64 {
    // Years that start in March have their leap day last.
    let (year, month) = if month > 2 { (year, month - 3) } else { (year - 1, month + 9) };
    let days = 365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day;
    (days - 719_469) as f64 * 86_400.0
}

/// Such as `2026-12-24T09:30:00.25`. A zone is left aside, as a recording has only one.
pub fn iso_moment_s(text: &str) -> Option<f64> {
    let (date, time) = text.split_once('T').unwrap_or((text, "0"));
    let date: Vec<i64> =
        date.split('-').map(|it| it.parse::<u16>().ok().map(i64::from)).collect::<Option<_>>()?;
    let parts = time.split(['Z', '+', '-']).next()?.split(':').zip([3600.0, 60.0, 1.0]);
    let time_s: Option<f64> =
        parts.map(|(part, each_s)| Some(part.parse::<f64>().ok()? * each_s)).sum();
    Some(date_s(date.try_into().ok()?) + time_s?)
}

/// Such as `PT01H02M03.5S` or `-P1DT2H`.
pub fn iso_duration_s(text: &str) -> Option<f64> {
    let unsigned = text.trim_start_matches('-');
    let (mut rest, mut total_s) = (unsigned.strip_prefix('P')?, 0.0);
    for (letter, each_s) in [('D', 86_400.0), ('H', 3600.0), ('M', 60.0), ('S', 1.0)] {
        if let Some((number, after)) = rest.split_once(letter) {
            total_s +=
                number.trim_start_matches('T').replace(',', ".").parse::<f64>().ok()? * each_s;
            rest = after;
        }
    }
    rest.is_empty().then_some(if unsigned.len() < text.len() { -total_s } else { total_s })
}
