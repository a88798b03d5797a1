(** * Two witnesses against the algorithm as printed (osd.examples)

    Both are on a star with an edge [home] of length 2, where the server starts, and leaves of
    length 1. *)

From OSD Require Export Algorithm.Loop.

Definition home : vertex := [O].
Definition star (leaves : nat) : tree := (home, 2) :: map (fun i => ([S i], 1)) (seq 0 leaves).

Definition due_in (delay : Q) (v : vertex) (t : Q) : request :=
  {| label := 0; leaf := v; arrival := t;
     penalty_of := {| points := []; rate := 0; deadline := Some delay |} |}.

(** tied-star: three leaves saturate at one moment. *)
Definition tied_star : instance :=
  {| space := star 4; starts := [home];
     requests := [due_in 1 [1%nat] 0; due_in 2 [2%nat] 0; due_in 2 [3%nat] 0;
     due_in 2 [4%nat] 0] |}.

Definition urgent : vertex := [1%nat].
Definition slow (i : nat) : vertex := [S (S i)].

(** At time [t], [n] requests that can wait for [patience] and one that cannot. Then one at home. *)
Definition burst (n : nat) (patience t : Q) : list request :=
  map (fun i => due_in patience (slow i) t) (seq 0 n) ++ [due_in 0 urgent t;
  due_in 0 home (t + (1 # 2))].

(** star-burst. *)
Definition star_burst (n rounds : nat) : instance :=
  let time j := inject_Z (Z.of_nat j) in
  {| space := star (S n); starts := [home];
     requests := flat_map (fun j => burst n (time rounds) (time j)) (seq 0 rounds) |}.
