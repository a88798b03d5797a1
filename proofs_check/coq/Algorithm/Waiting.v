(** * The counters (osd.waiting)

    A counter is known by the far end of its edge. Weight is supplied at the vertices and flows
    toward the server: in(e) is the supply at the far end of e and what overflows from child(e),
    and w(e) = min(ℓ(e), in(e)).

    - Under [Memoryless] the supply is all that the pending requests have poured.
    - Under [Paper] and [Repaired], which are here for one server, it is what the last phase left
      on the counter and what has been poured since. *)

From OSD Require Export Algorithm.Serving.

Record state := {
  now : moment;
  servers : list position;
  pending : list request;
  phases_done : nat;
  (** The counters as they stood after the last phase, at the moment [since]. *)
  stock : list (vertex * Q);
  since : moment
}.

Definition pending_at (s : state) (v : vertex) := filter (fun r => same (leaf r) v) (pending s).

Section Waiting.
Variables (T : tree) (how : reading).

(** More than any path can hold. *)
Definition flood : Q := Qred (2 * sum (length_of T) (edges T)).

(** A deadline that is pouring has a whole [flood] still to give. *)
Definition poured_since (μ : moment) (r : request) : curve :=
  let g := poured (flood + theta μ) r in overflow (value g μ) g.

Definition supply (s : state) (v : vertex) : curve :=
  match how with
  | Memoryless => plus_all (map (fun r => poured flood r) (pending_at s v))
  | _ => plus (constant (length_of (stock s) v))
              (plus_all (map (poured_since (since s)) (pending_at s v)))
  end.

(** in(e). *)
Definition inflow (s : state) : edge -> curve :=
  recurse T (constant 0) (fun inflow e =>
    plus (supply s (far_end e))
         (plus_all (map (fun x => overflow (len x) (inflow x)) (child_edges T e)))).

(** w(e). *)
Definition weight (s : state) (e : edge) (μ : moment) : Q := Qmin (len e) (value (inflow s e) μ).

(** When [e] saturates, if no request arrives and no server moves. *)
Definition saturates_at (s : state) (e : edge) : option moment := reaches (inflow s e) (len e).

(** Does a server that starts at [p] and makes the moves [S] get to [v]? *)
Definition passes (p : position) (S : schedule) (v : vertex) : bool :=
  existsb (fun m => distance T p (at_vertex v) + distance T (at_vertex v) (target m)
                    =? distance T p (target m)) S.

(** The counters after a phase at [μ]: those of the edges that the server traverses are reset. *)
Definition reset (s : state) (μ : moment) (S : schedule) : list (vertex * Q) :=
  let p := place (servers s) 0 in
  match how with
  | Memoryless => []
  | _ => tabulate (fun v => if passes p S v then 0 else Qred (weight s (edge_to T p v) μ))
                  (vertices T)
  end.

End Waiting.
