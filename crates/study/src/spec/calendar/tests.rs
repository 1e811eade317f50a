use super::*;

const DAY: f64 = origin::SECONDS_PER_DAY;

fn clock(column: &[Entry], seconds_per_unit: f64, end: Option<f64>, dates: Option<DateForm>) -> Clock {
    let calendar = Calendar { start: Some("2024-01-31".into()), seconds_per_unit: Some(seconds_per_unit), dates };
    calendar.clock(&Source::in_memory(""), end, column.iter()).unwrap()
}

/// The days since 2024-01-31 for a column whose cells stand between bars.
fn days(column: &str, dates: Option<DateForm>) -> Result<Vec<f64>, String> {
    let column: Vec<Entry> = column.split('|').map(|cell| Entry::Text(cell.into())).collect();
    let clock = clock(&column, DAY, Some(40.0), dates);
    column.iter().map(|entry| clock.read(entry)).collect()
}

#[test]
fn every_common_spelling_gives_the_same_times() {
    let columns = [
        "2024-02-03T06:00:00|2024-02-15 18:00",
        "2024-02-03 6:00|2024-2-15 18:00",
        "2024/02/03 06:00:00|2024/02/15 18:00:00.000",
        "2024-02-03 06:00 UTC|2024-02-15 18:00:00 GMT",
        "2024-02-03 07:00:00 +01:00|2024-02-15 13:00 UTC-5",
        "03.02.2024 06:00|15.02.2024 18:00",
        "3.2.24 6.00|15.2.2024 klo 18.00.00",
        "3. 2. 2024 6:00|15. 2. 2024 18:00",
        "03/02/2024 06:00|15/02/2024 18h00",
        "03/02/24 06:00|15/02/24 18:00",
        "3-2-2024 06:00|15-2-2024 18:00",
        "24/02/03 06:00|24/02/15 18:00",
        "2/3/2024 6:00|2/15/2024 18:00",
        "2/3/24 6:00 AM|2/15/24, 6:00\u{202f}PM",
        "02/03/2024 06:00:00 a.m.|2/15/2024 6 pm",
        "03/02/2024 6:00 a. m.|15/02/2024 6:00 p. m.",
        "03-Feb-24 06:00|15FEB2024:18:00:00",
        "Feb 3, 2024 6:00 AM|Thursday, February 15th, 2024 at 6:00 PM",
        "Sat Feb 3 06:00:00 UTC 2024|Thu, 15 Feb 2024 19:00:00 +0100",
        "3. Februar 2024 06:00 Uhr|15 févr. 2024 à 18 h 00",
        "sábado, 3 de febrero de 2024 6:00|15 февраля 2024 г. 18:00",
        "2024年2月3日 6時00分|２０２４/２/１５ 午後6:00",
        "2024. 2. 3. 오전 6:00:00|2024.02.15. 18:00",
        "06:00 03/02/2024|18:00:00 15/02/2024",
    ];
    for column in columns {
        assert_eq!(days(column, None), Ok(vec![3.25, 15.75]), "{column}");
    }
}

#[test]
fn noon_and_midnight_are_told_apart() {
    let column = "2/15/2024 12:00 AM|2/15/2024 12:00 PM|2/15/2024 24:00|2/15/2024";
    assert_eq!(days(column, None), Ok(vec![15.0, 15.5, 16.0, 15.0]));
}

#[test]
fn a_weekday_is_not_taken_for_a_month() {
    assert_eq!(days("mar. 13 févr. 2024|mar 13/02/2024", None), Ok(vec![13.0, 13.0]));
}

#[test]
fn a_doubtful_order_is_refused_until_the_key_settles_it() {
    let column = "2/3/2024|3/2/2024";
    let refusal = days(column, None).unwrap_err();
    assert!(refusal.contains("`dates = \"day-first\"` or `dates = \"month-first\"`"), "{refusal}");
    assert_eq!(days(column, Some(DateForm::MonthFirst)), Ok(vec![3.0, 31.0]));
    assert_eq!(days(column, Some(DateForm::DayFirst)), Ok(vec![31.0, 3.0]));
    assert_eq!(days("2/2/2024|3/3/2024", None), Ok(vec![2.0, 32.0]));
    assert_eq!(days("03.02.2024|02.03.2024", None), Ok(vec![3.0, 31.0]));
}

#[test]
fn dates_that_contradict_the_column_or_the_key_are_refused() {
    assert!(days("2/15/2024|16/2/2024", None).unwrap_err().contains("`16/2/2024` has its day and month in another"));
    assert!(days("2/15/2024", Some(DateForm::DayFirst)).unwrap_err().contains("no day-first date"));
}

#[test]
fn other_text_is_no_date() {
    let texts = [
        "30/02/2024",
        "15/02/2024 25:00",
        "15/02/2024 6:00 EST",
        "15/02",
        "Feb 2024",
        "06:00",
        "1/2/3",
        "é",
        "15/02/2024 7",
    ];
    for text in texts {
        assert!(days(text, None).unwrap_err().contains("neither a number nor a date"), "{text}");
    }
}

#[test]
fn day_numbers_are_read_where_the_models_times_are_unlikely() {
    let column = [Entry::Number(45325.25), Entry::Number(45337.770833)];
    for unit in [1.0, 3600.0, DAY] {
        let clock = clock(&column, unit, Some(40.0 * DAY / unit), None);
        assert_eq!(clock.read(&column[1]), Ok((15.0 * DAY + 18.5 * 3600.0) / unit));
        assert!(clock.caution.unwrap().contains("are read as dates"));
    }
    let stated = clock(&column, 1.0, Some(40.0 * DAY), Some(DateForm::None));
    assert_eq!((stated.read(&column[0]), stated.caution), (Ok(45325.25), None));
    let stated = clock(&column, DAY, None, Some(DateForm::DayNumbers));
    assert_eq!((stated.read(&column[0]), stated.caution), (Ok(3.25), None));
}

#[test]
fn numbers_that_may_be_either_stay_and_are_warned_of() {
    let column = [Entry::Number(45325.25)];
    for end in [None, Some(60_000.0)] {
        let clock = clock(&column, DAY, end, None);
        assert_eq!(clock.read(&column[0]), Ok(45325.25));
        assert!(clock.caution.unwrap().contains("look like a spreadsheet's day numbers"));
    }
    let seconds = [Entry::Number(45325.25), Entry::Number(90_000.0)];
    assert_eq!(clock(&seconds, 1.0, Some(40.0 * DAY), None).caution, None);
}
