//! From a column of times to whole numbers of periods.

use econmc_table::calendar::day_number;

/// Each time as a count, and what is counted.
pub type Counted = (Vec<i64>, &'static str);

/// Why a column is no time, and the position of the cell that shows it.
pub type Fault = (&'static str, usize);

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

#[derive(Clone, Copy, PartialEq)]
enum Time {
    Quarter(i64),
    Month(i64),
    Day(i64, i64, i64),
}

fn day(year: i64, month: i64, day: i64) -> Option<Time> {
    let exists = (1..=12).contains(&month)
        && day >= 1
        && day_number(year, month, day) < day_number(year, month + 1, 1);
    exists.then_some(Time::Day(year, month, day))
}

fn month(year: i64, month: i64) -> Option<Time> {
    (1..=12).contains(&month).then_some(Time::Month(12 * year + month))
}

fn quarter(year: i64, quarter: i64) -> Option<Time> {
    (1..=4).contains(&quarter).then_some(Time::Quarter(4 * year + quarter))
}

#[derive(Clone, Copy)]
enum Piece {
    Year(i64),
    Number(i64),
    Named(i64),
    Letter(u8),
}

fn read(cell: &str, day_first: bool) -> Option<Time> {
    use Piece::{Letter, Named, Number, Year};
    let cell = cell.to_ascii_lowercase();
    let cell = ["t00:00:00z", "t00:00:00", " 00:00:00", " 00:00"]
        .iter()
        .find_map(|midnight| cell.strip_suffix(midnight))
        .unwrap_or(&cell);
    let runs = cell
        .split(['-', '/', '.', ' ', ','])
        .flat_map(|part| part.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()));
    let piece = |run: &[u8]| match (str::from_utf8(run).ok()?.parse::<i64>(), run.len()) {
        (Ok(year), 4) => Some(Year(year)),
        (Ok(number), 1 | 2) => Some(Number(number)),
        (Err(_), 1) => Some(Letter(run[0])),
        (Err(_), 3..) => MONTHS
            .iter()
            .position(|name| name.as_bytes().starts_with(run))
            .map(|at| Named(at as i64 + 1)),
        _ => None,
    };
    match runs.map(piece).collect::<Option<Vec<_>>>()?[..] {
        [Year(y), Letter(b'q'), Number(q)] | [Letter(b'q'), Number(q), Year(y)] => quarter(y, q),
        [Year(y), Letter(b'm'), Number(m)]
        | [Year(y), Number(m) | Named(m)]
        | [Number(m) | Named(m), Year(y)] => month(y, m),
        [Year(y), Number(m) | Named(m), Number(d)]
        | [Number(d), Named(m), Year(y)]
        | [Named(m), Number(d), Year(y)] => day(y, m, d),
        [Number(a), Number(b), Year(y)] => {
            if day_first {
                day(y, b, a)
            } else {
                day(y, a, b)
            }
        }
        _ => None,
    }
}

/// Dates that all fall on one day of the month, or all at its end, count months. Others count days, or weekdays if
/// they avoid weekends for a month or more.
fn count(times: &[Time]) -> Result<Counted, Fault> {
    if let Some(other) = times
        .iter()
        .position(|time| std::mem::discriminant(time) != std::mem::discriminant(&times[0]))
    {
        return Err(("is not the same kind of time as the first", other));
    }
    let dates = times.iter().map(|time| match *time {
        Time::Day(year, month, day) => {
            (12 * year + month, day, day_number(year, month, day), day_number(year, month + 1, 1))
        }
        Time::Quarter(count) | Time::Month(count) => (count, 1, 0, 0),
    });
    let first_day = dates.clone().next().map_or(0, |date| date.1);
    // The first or last business day of a month is within four days of its end.
    let near_ends =
        dates.clone().all(|date| date.1 <= 4) || dates.clone().all(|date| date.3 - date.2 <= 4);
    let months: Vec<i64> = dates.clone().map(|date| date.0).collect();
    if dates.clone().all(|date| date.1 == first_day)
        || near_ends && months.iter().any(|&month| month != months[0])
    {
        return Ok((
            months,
            if matches!(times.first(), Some(Time::Quarter(_))) { "quarter" } else { "month" },
        ));
    }
    let since_monday = dates.map(|date| date.2 + 2);
    let is_weekly = since_monday
        .clone()
        .all(|day| Some(day % 7) == since_monday.clone().next().map(|first| first % 7));
    if times.len() >= 20 && !is_weekly && since_monday.clone().all(|day| day % 7 < 5) {
        return Ok((since_monday.map(|day| day / 7 * 5 + day % 7).collect(), "weekday"));
    }
    Ok((since_monday.collect(), "day"))
}

pub fn from_text(cells: &[&str]) -> Result<Counted, Fault> {
    let all = |day_first: bool| {
        let unreadable = "is not a whole number, a date (2001-03-31), a month (2001-03, 2001m3) or a quarter (2001q1)";
        cells
            .iter()
            .enumerate()
            .map(|(at, cell)| read(cell, day_first).ok_or((unreadable, at)))
            .collect::<Result<Vec<_>, _>>()
    };
    match (all(true), all(false)) {
        (Ok(a), Ok(b)) if a != b && !cells[0].contains('.') => match (count(&a)?, count(&b)?) {
            (monthly @ (_, "month"), (_, "day" | "weekday"))
            | ((_, "day" | "weekday"), monthly @ (_, "month")) => Ok(monthly),
            _ => Err(("could have the day or the month first; write dates as 2001-03-31", 0)),
        },
        (Ok(times), _) | (_, Ok(times)) => count(&times),
        (Err(a), Err(b)) => Err(if a.1 > b.1 { a } else { b }),
    }
}

pub fn from_numbers(numbers: &[f64]) -> Result<Counted, Fault> {
    // Years with a fraction, as R's time() gives them.
    for (per_year, unit, slack) in
        [(1.0, "unit", 0.0), (4.0, "quarter", 0.0), (12.0, "month", 0.05)]
    {
        if numbers
            .iter()
            .all(|x| x.abs() < 1e15 && (x * per_year - (x * per_year).round()).abs() <= slack)
        {
            let counts: Vec<i64> = numbers.iter().map(|x| (x * per_year).round() as i64).collect();
            return packed_dates(&counts)
                .filter(|_| per_year == 1.0)
                .map_or(Ok((counts, unit)), |times| count(&times));
        }
    }
    Err((
        "is not a whole number of periods",
        numbers.iter().position(|x| x.fract() != 0.0 || x.abs() >= 1e15).unwrap_or(0),
    ))
}

/// 20010331, 200103 and 20011 are a date, a month and a quarter, if all the numbers are such and span two years.
fn packed_dates(counts: &[i64]) -> Option<Vec<Time>> {
    let unpack = |&count: &i64| match count {
        16_000_000..22_000_000 => {
            Some((count / 10_000, day(count / 10_000, count / 100 % 100, count % 100)?))
        }
        160_000..220_000 => Some((count / 100, month(count / 100, count % 100)?)),
        16_000..22_000 => Some((count / 10, quarter(count / 10, count % 10)?)),
        _ => None,
    };
    let (years, times): (Vec<i64>, Vec<Time>) = counts.iter().map(unpack).collect::<Option<_>>()?;
    (counts.first() > Some(&1_000_000) || years.iter().any(|&year| year != years[0]))
        .then_some(times)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn steps(cells: &str) -> (Vec<i64>, &'static str) {
        let cells: Vec<&str> = cells.split(';').collect();
        let numbers: Result<Vec<f64>, _> = cells.iter().map(|cell| cell.parse()).collect();
        let (counts, unit) =
            numbers.map_or_else(|_| from_text(&cells), |numbers| from_numbers(&numbers)).unwrap();
        (counts.windows(2).map(|pair| pair[1] - pair[0]).collect(), unit)
    }

    #[test]
    fn every_form_steps_across_the_new_year() {
        for (cells, unit) in [
            ("1999;2000;2002", "unit"),
            ("1999Q4;2000-q1;Q3 2000", "quarter"),
            ("1999.75;2000;2000.5", "quarter"),
            ("19994;20001;20003", "quarter"),
            ("1999m12;2000-01;Mar 2000", "month"),
            ("199912;200001;200003", "month"),
            ("1999-12-31;2000-01-31;2000-03-31 00:00:00", "month"),
            ("12/01/1999;01/01/2000;03/01/2000", "month"),
            ("31dec1999;01.01.2000;2000/01/03", "day"),
            ("20000227;20000228;20000301", "day"),
        ] {
            assert_eq!(steps(cells), (vec![1, 2], unit), "{cells}");
        }
    }

    #[test]
    fn a_weekend_is_no_gap_in_business_days() {
        // 1 January 2024 was a Monday.
        let days: Vec<String> =
            (0..28).filter(|day| day % 7 < 5).map(|day| format!("2024-01-{}", day + 1)).collect();
        assert_eq!(steps(&days.join(";")), (vec![1; 19], "weekday"));
    }

    #[test]
    fn doubtful_times_are_refused() {
        assert_eq!(from_text(&["2001-02-28", "2001-02-29"]).unwrap_err().1, 1);
        assert!(from_text(&["05/06/2001", "07/08/2001"]).unwrap_err().0.contains("month first"));
        assert!(
            from_text(&["2001q1", "2001-05"]).is_err() && from_numbers(&[1990.1, 1990.2]).is_err()
        );
    }
}
