//! Writes a random table in a random dialect. It shares no code with the reader.

use crate::support::{NAN, Random};

pub struct Saved {
    pub bytes: Vec<u8>,
    pub text: String,
    /// What the file holds, with the time first.
    pub columns: Vec<(String, Vec<f64>)>,
    pub sample_time: f64,
}

struct Dialect {
    separator: &'static str,
    has_decimal_comma: bool,
    quotes_all: bool,
    ends_with_separator: bool,
}

pub fn save_random_table(random: &mut Random) -> Saved {
    let dialect = Dialect {
        separator: random.pick(&[",", ", ", ";", "; ", "\t", "|", " | ", " ", "   "]),
        has_decimal_comma: random.one_in(3),
        quotes_all: random.one_in(6),
        ends_with_separator: random.one_in(5),
    };
    let count = 3 + random.below(40);
    let step = random.pick(&[1, 5, 30, 900]);
    let has_header = !random.one_in(5);
    let (mut names, mut rows) = time_cells(random, count, step);
    let mut columns = vec![(
        names.len() - 1,
        (0..count)
            .map(|row| (row * step) as f64)
            .collect::<Vec<_>>(),
    )];
    for signal in 0..1 + random.below(5) {
        if random.one_in(6) {
            names.push(format!("state{signal}"));
            rows.iter_mut().for_each(|row| {
                row.push(
                    random
                        .pick(&["ok", "a, b", "say \"hi\"", "x;y", "zone 12"])
                        .into(),
                )
            });
        }
        let (cells, values) = signal_cells(random, count, &dialect);
        rows.iter_mut()
            .zip(cells)
            .for_each(|(row, cell)| row.push(cell));
        columns.push((names.len(), values));
        names.push(format!(
            "{}{signal}",
            random.pick(&["u", "temp °C ", "flow, in ", "Größe", "__proto__", "p/€"])
        ));
    }
    if random.one_in(8) {
        rows.reverse();
    }

    let mut lines = if has_header {
        header_lines(random, &names, &dialect)
    } else {
        Vec::new()
    };
    for row in &rows {
        lines.push(dialect.join(row));
        if random.one_in(15) {
            lines.push(random.pick(&["", "  ", "# checked, 12 ok"]).into());
        }
    }
    let ending = random.pick(&["\n", "\r\n", "\r"]);
    let text = lines.join(ending) + random.pick(&["", ending]);
    let name = |position: usize| {
        if has_header {
            names[position].clone()
        } else {
            format!("column{}", position + 1)
        }
    };
    let columns = columns
        .into_iter()
        .map(|(position, values)| (name(position), values))
        .collect();
    Saved {
        bytes: encode(random, &text),
        text,
        columns,
        sample_time: step as f64,
    }
}

/// Starts shortly before midnight on 29 February.
fn time_cells(random: &mut Random, count: usize, step: usize) -> (Vec<String>, Vec<Vec<String>>) {
    let style = random.below(5);
    let cells = |row: usize| {
        let since_midnight = 86_390 + row * step;
        let (month, day) = if since_midnight < 86_400 {
            (2, 29)
        } else {
            (3, 1)
        };
        let clock = format!(
            "{:02}:{:02}:{:02}",
            since_midnight / 3600 % 24,
            since_midnight / 60 % 60,
            since_midnight % 60
        );
        match style {
            0 => vec![format!("2024-{month:02}-{day:02}T{clock}+01:00")],
            1 => vec![format!("{month}/{day}/2024 {clock}")],
            2 => vec![format!("{day:02}.{month:02}.2024"), clock],
            _ => vec![(row * step).to_string()],
        }
    };
    let names = if style == 2 {
        vec!["Date".into(), "Time".into()]
    } else {
        vec!["time".into()]
    };
    (names, (0..count).map(cells).collect())
}

fn signal_cells(random: &mut Random, count: usize, dialect: &Dialect) -> (Vec<String>, Vec<f64>) {
    let scale = random.pick(&[1e-6, 1.0, 100.0, 1e5]);
    let style = random.below(4);
    let has_holes = random.one_in(3);
    let cell = |row| {
        // One value stays, as a column with no name and no values is left out.
        if has_holes && row != 1 && random.one_in(6) {
            return (
                if dialect.is_blank() {
                    "NaN"
                } else {
                    random.pick(&["", "NaN", "NA"])
                }
                .to_string(),
                NAN,
            );
        }
        let value = scale * random.signed();
        let written = match style {
            0 => format!("{value:.0}"),
            1 => format!("{value:.2}"),
            2 => format!("{value:.3E}"),
            _ => format!("{value:.17}"),
        };
        let value = written.parse().unwrap();
        (
            if dialect.has_decimal_comma {
                written.replace('.', ",")
            } else {
                written
            },
            value,
        )
    };
    (0..count).map(cell).unzip()
}

fn header_lines(random: &mut Random, names: &[String], dialect: &Dialect) -> Vec<String> {
    let titles = [
        "Oven test",
        "# rig 2, second run",
        "Exported: 2024-03-04",
        "Rate;10",
        "",
        "Run 3 of 7",
    ];
    let mut lines: Vec<String> = (0..random.below(3))
        .map(|_| random.pick(&titles).into())
        .collect();
    let other = Dialect {
        separator: random.pick(&[",", ";", "\t", " "]),
        ..*dialect
    };
    let header = if random.one_in(5) { &other } else { dialect }.join(names);
    lines.push(format!(
        "{}{header}",
        random.pick(&["", "", "", "#", "# ", "% "])
    ));
    if random.one_in(4) {
        let unit = |name: &String| {
            if name.ends_with("ime") {
                "s"
            } else {
                random.pick(&["%", "°C", "[bar]", "-"])
            }
        };
        lines.push(dialect.join(&names.iter().map(unit).map(String::from).collect::<Vec<_>>()));
    }
    lines
}

impl Dialect {
    fn is_blank(&self) -> bool {
        self.separator.starts_with(' ') && !self.separator.contains('|')
    }

    fn join(&self, cells: &[String]) -> String {
        let mark = if self.is_blank() {
            " "
        } else {
            self.separator.trim_matches(' ')
        };
        let write =
            |cell: &String| match self.quotes_all || cell.contains(mark) || cell.contains('"') {
                true => format!("\"{}\"", cell.replace('"', "\"\"")),
                false => cell.clone(),
            };
        let end = if self.ends_with_separator {
            self.separator
        } else {
            ""
        };
        cells
            .iter()
            .map(write)
            .collect::<Vec<_>>()
            .join(self.separator)
            + end
    }
}

pub fn encode(random: &mut Random, text: &str) -> Vec<u8> {
    let marked = format!("\u{FEFF}{text}");
    match random.below(8) {
        0 => marked.into_bytes(),
        1 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        2 => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        3 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        4 => marked
            .chars()
            .flat_map(|c| u32::from(c).to_le_bytes())
            .collect(),
        5 => text
            .chars()
            .map(|c| if c == '€' { 0x80 } else { c as u8 })
            .collect(),
        _ => text.into(),
    }
}
