//! Prints Markdown tables a row at a time, so that a long run shows its progress.

const LABEL_WIDTH: usize = 26;
const LEAST_WIDTH: usize = 6;

pub struct Table {
    widths: Vec<usize>,
}

impl Table {
    /// Prints the title and the headings. Each column is as wide as its heading.
    pub fn start(title: &str, label: &str, headings: impl IntoIterator<Item = String>) -> Table {
        let headings: Vec<String> = headings.into_iter().collect();
        let table = Table { widths: headings.iter().map(|heading| heading.len().max(LEAST_WIDTH)).collect() };
        println!("\n{title}\n");
        table.row(label, &headings);
        let rules: Vec<String> = table.widths.iter().map(|width| "-".repeat(width - 1) + ":").collect();
        table.row(&"-".repeat(LABEL_WIDTH), &rules);
        table
    }

    pub fn row(&self, label: &str, cells: &[String]) {
        let cells = cells.iter().zip(&self.widths).map(|(cell, width)| format!(" {cell:>width$} |"));
        println!("| {label:LABEL_WIDTH$} |{}", cells.collect::<String>());
    }
}

/// A ratio, to about three digits.
pub fn ratio(value: f64) -> String {
    let places = usize::from(value < 10.0) + usize::from(value < 100.0);
    format!("{value:.places$}")
}
