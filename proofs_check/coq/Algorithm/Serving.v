(** * The serving phase, for any number of servers (osd.serving)

    The moves include some of length zero, which the Python leaves out. *)

From OSD Require Export Algorithm.Forwarding Algorithm.ActiveCover.

Definition after_moves : list position -> schedule -> list position :=
  fun servers S => fold_left after_move S servers.

Section Serving.
Variables (T : tree) (how : reading) (choose : choices).
Variables (now : moment) (saturates_at : edge -> option moment).

(** The leaves that S reaches beneath the key edge [e], in depth-first order. *)
Definition tour (e : edge) : list vertex :=
  let ends := time_forwarding T how choose now saturates_at e in
  let in_s x := existsb (fun v => beneath v (far_end x)) ends in
  map far_end (cut T in_s (fun x => negb (is_leaf T (far_end x))) (dfs_order choose (Tour e)) e).

Definition go (i : nat) (p : position) : move := {| when := time now; who := i; target := p |}.

(** Active cover runs to the far end of [e], and the server that arrives makes the tour. *)
Definition visit (servers : list position) (e : edge) : schedule :=
  let goal := far_end e in
  let first := arrived T servers goal in
  map (fun i => go i (active_cover T servers goal i)) (numbers servers) ++
  map (fun v => go first (at_vertex v)) (tour e ++ [goal]).

Fixpoint visit_all (servers : list position) (keys : list edge) : schedule :=
  match keys with
  | [] => []
  | e :: rest => let S := visit servers e in S ++ visit_all (after_moves servers S) rest
  end.

(** K, depth-first. With [k > 1] servers, shorter siblings come first. *)
Definition ordered_keys (k : nat) (major : edge) : list edge :=
  key_edges T (saturated_by saturates_at now) (descend choose)
    (fun siblings => if (1 <? k)%nat then sort_by len (dfs_order choose Keys siblings)
                     else dfs_order choose Keys siblings) major.

Definition serving_phase (servers : list position) (major : edge) : schedule :=
  visit_all servers (ordered_keys (length servers) major).

End Serving.
