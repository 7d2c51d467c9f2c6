//! Which of a table's columns may be a vertical force.
//!
//! Up is y in some laboratories and z in others. Both are taken, since a force along the floor is too small to pass for a step.

use crate::notes;
use crate::table::{Column, Table};
use crate::text::has_any;
use anyhow::{Result, bail};

const VERTICAL: &str = "fy fz vy vz vertical vert vgrf grfy grfz forcey forcez";
const FORCE: &str = "force forces for f grf load kraft weight n kn newtons";
const OTHERS: &str =
    "x fx vx px py pz p mx my mz moment mom torque cop point nm nmm lateral ap ml horizontal";
/// AMTI's plates write Fx, Fy, Fz, Mx, My and Mz, and no header.
const AMTI_COLUMNS: usize = 6;
const AMTI_VERTICAL: usize = 2;

pub struct Forces {
    pub columns: Vec<usize>,
    pub time: Option<usize>,
    /// The names say that a plate measured it, so it was not drawn by hand.
    pub is_measured: bool,
}

fn is_vertical(column: &Column) -> bool {
    has_any(&column.words, VERTICAL) && !has_any(&column.words, OTHERS)
}

fn is_force(column: &Column) -> bool {
    let is_in_forces = has_any(&column.group, FORCE) && has_any(&column.words, "y z");
    (has_any(&column.words, FORCE) || is_in_forces) && !has_any(&column.words, OTHERS)
}

pub fn find(table: &Table) -> Result<Forces> {
    let mut numeric: Vec<usize> = (0..table.columns.len()).filter(|&place| table.is_numeric(place)).collect();
    let lead = &table.columns[table.lead];
    let leads_with_time =
        numeric.len() > 1 && !is_force(lead) && !is_vertical(lead) && (lead.rises || numeric.len() == 2);
    let time = table.named_time().map(|time| time.column).or(leads_with_time.then_some(table.lead));
    numeric.retain(|&place| Some(place) != time && !table.time_in(place).is_count);

    let named = |is: fn(&Column) -> bool| {
        numeric.iter().copied().filter(|&place| is(&table.columns[place])).collect()
    };
    let (vertical, forces): (Vec<usize>, Vec<usize>) = (named(is_vertical), named(is_force));
    let is_measured = !vertical.is_empty() || numeric.len() > 1;
    let columns = if !vertical.is_empty() {
        vertical
    } else if !forces.is_empty() {
        forces
    } else if numeric.len() == 1 {
        numeric
    } else if !table.has_header
        && !numeric.is_empty()
        && (numeric.len().is_multiple_of(AMTI_COLUMNS) || numeric.len() == 3)
    {
        notes::say("its columns have no names, so they are taken for Fx, Fy, Fz and then the moments");
        numeric.iter().copied().skip(AMTI_VERTICAL).step_by(AMTI_COLUMNS).collect()
    } else {
        bail!(
            "no column of vertical force was found{}; call one Fz, Fy, Force, GRF, Load or Force_Z",
            if numeric.is_empty() { String::new() } else { format!(" among {}", table.names(&numeric)) }
        )
    };
    Ok(Forces { columns, time, is_measured })
}
