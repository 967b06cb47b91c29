//! Geometric means of the workloads' ratios, by language and group.

use crate::column::Column;
use crate::table::{self, Table};
use crate::timing::Row;
use crate::workload::{Group, LANGUAGES};

/// What is compared with what. `None` is C.
const COMPARISONS: [(Column, Option<Column>); 10] = [
    (Column::Auto, None),
    (Column::Native, None),
    (Column::Jit, None),
    (Column::Interp, None),
    (Column::Luajit, None),
    (Column::Interp, Some(Column::Auto)),
    (Column::Auto, Some(Column::Luajit)),
    (Column::Native, Some(Column::Luajit)),
    (Column::Interp, Some(Column::LuajitOff)),
    (Column::InterpNative, Some(Column::LuajitOff)),
];

pub fn print(rows: &[Row]) {
    for language in LANGUAGES {
        let rows: Vec<&Row> = rows.iter().filter(|row| row.workload.language == language).collect();
        if rows.is_empty() {
            continue;
        }
        let title = format!("Geometric means for .{language}, and in brackets the greatest");
        let table =
            Table::start(&title, "ratio of times", Group::ALL.map(|group| format!("{:>13}", group.name())));
        for (column, base) in COMPARISONS {
            let cells = Group::ALL.map(|group| {
                let members = rows.iter().filter(|row| row.workload.group == group);
                describe(&members.filter_map(|row| relative(row, column, base)).collect::<Vec<_>>())
            });
            if cells.iter().any(|cell| !cell.is_empty()) {
                table
                    .row(&format!("{column} / {}", base.map_or("C".into(), |base| base.to_string())), &cells);
            }
        }
    }
    if rows.iter().any(|row| !row.sound) {
        println!("\nThe means leave out the runs that FAILED.");
    }
}

/// Columns that ran at different sizes are compared through C's time at each size.
fn relative(row: &Row, column: Column, base: Option<Column>) -> Option<f64> {
    Some(row.ratio(column)? / base.map_or(Some(1.0), |base| row.ratio(base))?)
}

fn describe(ratios: &[f64]) -> String {
    let Some(greatest) = ratios.iter().copied().reduce(f64::max) else { return String::new() };
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    format!("{} ({})", table::ratio(mean), table::ratio(greatest))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_group_is_its_geometric_mean_and_its_worst() {
        assert_eq!(describe(&[0.5, 32.0, 4.0]), "4.00 (32.0)");
        assert_eq!(describe(&[]), "");
    }
}
