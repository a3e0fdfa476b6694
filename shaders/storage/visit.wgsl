// The orders in which a workgroup visits the cells of a tile. Each gives `take_cells(thread)`, which calls `take()` in them.
//
// A GPU has a thread for each cell, and skips a branch that none of a warp takes. To it these orders are all the same. A software
// adapter has one vector of threads, which takes turns, and pays for every branch in every turn. So it is given only the cells that
// have work. It also runs the rest of a loop's body after a `break`, which is why these loops test at their ends.

#part every_cell
#import tiles
fn take_cells(thread: u32) {
    var index = thread;
    loop {
        if move_to(index) { take(); }
        index += THREADS;
        if index >= 64u { break; }
    }
}

// For a kernel whose outputs are zero in the tiles' idle cells.
#part sparse
#instead every_cell
#import planned
#sparse
fn take_cells(thread: u32) {
    var turn = 0u;
    loop {
        if move_to(select(cell_of_turn(turn), thread, THREADS == 64u)) && (THREADS == 64u || THREADS * turn + thread < active_count) { take(); }
        turn++;
        if THREADS == 64u || THREADS * turn >= active_count { break; }
    }
}

// Lets a field be the output of sparse kernels.
#kernel clear_idle
#import each_tile
#instead every_cell
#write idle
fn begin_tile() {}

fn take_cells(thread: u32) {
    var turn = min(active_count / 8u, 7u);
    loop {
        if move_to(cell_of_turn(turn)) && 8u * turn + thread >= active_count { set_idle(here, vec4f(0.0)); }
        turn++;
        if turn == 8u { break; }
    }
}

// Every cell is first visited in haste, without the work that `rarely` guards. Those that wanted any are then visited again.
#part sifted
#instead every_cell
#import tiles
// Each thread gets an even share of any layer of cells.
fn staggered(thread: u32, turn: u32) -> u32 { return THREADS * turn + (thread ^ turn); }

fn take_cells(thread: u32) {
    var turns = 0u;
    var turn = 0u;
    is_hasty = THREADS < 64u;
    loop {
        is_put_off = false;
        if move_to(staggered(thread, turn)) { take(); }
        turns |= u32(is_put_off) << turn;
        turn++;
        if turn == 64u / THREADS { break; }
    }
    if THREADS == 64u { return; }
    is_hasty = false;
    is_put_off = false;
    loop {
        if move_to(staggered(thread, firstTrailingBit(turns) & 7u)) && turns != 0u { take(); }
        turns &= turns - 1u;
        if turns == 0u { break; }
    }
}

// The kernel gives `begin_tile()`.
#part each_tile
#import planned every_cell
#batched
@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    var number = BATCH * group_number(group);
    let end = min(number + BATCH, level.count);
    if number >= end { return; }
    loop {
        open_tile(number, thread);
        begin_tile();
        take_cells(thread);
        number++;
        if BATCH == 1u || number == end { break; }
    }
}

// Calls `visit()` for every cell of the listed tiles.
#part each_cell
#import each_tile
fn begin_tile() {}
fn take() { visit(); }
