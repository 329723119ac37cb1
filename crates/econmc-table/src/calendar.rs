//! Days of the Gregorian calendar.

/// Days since 1 March of the year 0, which was a Wednesday. Months count from 1, and month 13 is next January.
pub fn day_number(year: i64, month: i64, day: i64) -> i64 {
    // In a year that starts in March, the leap day comes last.
    let (year, month) = if month > 2 { (year, month - 3) } else { (year - 1, month + 9) };
    365 * year + year.div_euclid(4) - year.div_euclid(100)
        + year.div_euclid(400)
        + (153 * month + 2) / 5
        + day
        - 1
}

/// The year, month and day of a [`day_number`].
pub fn date_of(number: i64) -> (i64, i64, i64) {
    let mut year = (number as f64 / 365.2425) as i64 + 2;
    while day_number(year, 1, 1) > number {
        year -= 1;
    }
    let month = (1..=12).rfind(|&month| day_number(year, month, 1) <= number).unwrap_or(1);
    (year, month, number - day_number(year, month, 1) + 1)
}
