//! Writes random signals as a long table, as labelled lines or as JSON. It shares no code with the
//! reader.

use crate::dialect::{Saved, encode};
use crate::support::{Random, clock, stamp};

struct Signals {
    step: usize,
    names: Vec<String>,
    /// For each row, each signal's value as it is written.
    rows: Vec<Vec<String>>,
}

impl Signals {
    fn random(random: &mut Random, stems: &[&str]) -> Self {
        let names: Vec<String> = (0..2 + random.below(4))
            .map(|index| format!("{}{index}", random.pick(stems)))
            .collect();
        let styles: Vec<usize> = names.iter().map(|_| random.below(4)).collect();
        let step = random.pick(&[1, 5, 30, 900]);
        let count = 5 + random.below(40);
        let mut cell = |style: &usize| {
            let value = 100.0 * random.signed();
            match style {
                0 => format!("{value:.0}"),
                1 => format!("{value:.2}"),
                2 => format!("{value:.4e}"),
                _ => value.to_string(),
            }
        };
        let rows = (0..count)
            .map(|_| styles.iter().map(&mut cell).collect())
            .collect();
        Self { step, names, rows }
    }

    /// `order` is that in which the signals first appear.
    fn saved(&self, random: &mut Random, time: &str, lines: &[String], order: &[usize]) -> Saved {
        let times = (0..self.rows.len()).map(|row| (row * self.step) as f64);
        let mut columns = vec![(time.to_string(), times.collect())];
        for signal in order {
            let values = self.rows.iter().map(|row| row[*signal].parse().unwrap());
            columns.push((self.names[*signal].clone(), values.collect()));
        }
        let ending = random.pick(&["\n", "\r\n"]);
        let text = lines.join(ending) + random.pick(&["", ending]);
        Saved {
            bytes: encode(random, &text),
            text,
            columns,
            sample_time: self.step as f64,
        }
    }

    fn in_order(&self) -> Vec<usize> {
        (0..self.names.len()).collect()
    }
}

pub fn save_long_table(random: &mut Random) -> Saved {
    let signals = Signals::random(random, &["sensor.room_", "TIC-", "Größe ", "plant/flow"]);
    let time = random.pick(&["time", "Timestamp", "_time"]);
    let header = [
        time,
        random.pick(&["tag", "entity_id", "what"]),
        random.pick(&["value", "state", "x"]),
        "site",
    ];
    let places = random.pick(&[&[0, 1, 2][..], &[1, 2, 0], &[1, 0, 2, 3], &[3, 0, 2, 1]]);
    let separator = random.pick(&[",", ";", "\t", " | "]);
    let line = |cells: [&str; 4]| {
        places
            .iter()
            .map(|place| cells[*place])
            .collect::<Vec<_>>()
            .join(separator)
    };

    let is_dated = random.one_in(2);
    let mut cells: Vec<(usize, usize)> = (0..signals.rows.len())
        .flat_map(|row| (0..signals.names.len()).map(move |signal| (row, signal)))
        .collect();
    let mut order = signals.in_order();
    if random.one_in(2) {
        cells.sort_by_key(|(_, signal)| *signal);
    }
    if random.one_in(4) {
        cells.reverse();
        order.reverse();
    }
    let mut lines = vec![line(header)];
    for (row, signal) in cells {
        let seconds = row * signals.step;
        let time = if is_dated {
            stamp(seconds)
        } else {
            seconds.to_string()
        };
        lines.push(line([
            &time,
            &signals.names[signal],
            &signals.rows[row][signal],
            "north",
        ]));
    }
    signals.saved(random, time, &lines, &order)
}

pub fn save_labelled_lines(random: &mut Random) -> Saved {
    let signals = Signals::random(random, &["T", "heater_", "Kiln Temp ", "Größe"]);
    let mark = random.pick(&[":", ": ", "=", " = "]);
    let between = random.pick(&[", ", "; ", "\t", " | ", "  ", " "]);
    let units: Vec<&str> = signals
        .names
        .iter()
        .map(|_| random.pick(&["", "%", " °C", " kW"]))
        .collect();
    let style = random.below(4);
    let has_line_for_each = random.one_in(4);
    let mut lines = vec![
        random
            .pick(&["", "Booting v1.2", "baud: 9600", "-----"])
            .to_string(),
    ];
    for (row, cells) in signals.rows.iter().enumerate() {
        let seconds = row * signals.step;
        let lead = match style {
            0 => format!("{}.250 -> ", clock(seconds)),
            1 => format!("[{}] ", stamp(seconds)),
            2 => format!("2024-03-04 {},250 INFO ", clock(seconds)),
            _ => format!("time{mark}{seconds}{between}"),
        };
        let pair = |signal: usize| {
            format!(
                "{}{mark}{}{}",
                signals.names[signal], cells[signal], units[signal]
            )
        };
        let pairs = (0..cells.len()).map(pair);
        if has_line_for_each && style < 3 {
            lines.extend(pairs.map(|pair| format!("{lead}{pair}")));
        } else {
            lines.push(lead + &pairs.collect::<Vec<_>>().join(between));
        }
        if random.one_in(10) {
            lines.push(random.pick(&["", "WiFi connected", "retry 3 of 5"]).into());
        }
    }
    signals.saved(random, "time", &lines, &signals.in_order())
}

pub fn save_json(random: &mut Random) -> Saved {
    let signals = Signals::random(random, &["u", "temp °C ", "a, \"b\" ", "__proto__"]);
    let space = random.pick(&["", " "]);
    let quote = random.pick(&["", "", "\""]);
    let is_dated = random.one_in(2);
    let record = |(row, cells): (usize, &Vec<String>)| {
        let seconds = row * signals.step;
        let time = if is_dated {
            format!("{:?}", stamp(seconds))
        } else {
            seconds.to_string()
        };
        let members = signals.names.iter().zip(cells);
        let members =
            members.map(|(name, cell)| format!(",{space}{name:?}:{space}{quote}{cell}{quote}"));
        format!(
            "{{\"time\":{space}{time}{},\"note\":\"fine\"}}",
            members.collect::<String>()
        )
    };
    let mut lines: Vec<String> = signals.rows.iter().enumerate().map(record).collect();
    if random.one_in(3) {
        lines = vec![format!("[{}]", lines.join(random.pick(&[",", ",\n"])))];
    }
    signals.saved(random, "time", &lines, &signals.in_order())
}
