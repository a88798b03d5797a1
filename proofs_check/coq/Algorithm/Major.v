(** * Major edges and the subtrees behind them (osd.major) *)

From OSD Require Export Algorithm.Lists.

(** An edge, or a segment of one, in the direction in which a server would cross it. *)
Record edge := { far_end : vertex; len : Q }.

Definition edge_eq_dec (x y : edge) : {x = y} + {x <> y}.
Proof.
  decide equality; [decide equality; [apply Pos.eq_dec | apply Z.eq_dec] |].
  apply (list_eq_dec Nat.eq_dec).
Defined.

Notation total_length := (sum len).

(** The least [z] with [x <= 2 ^ z]. *)
Definition exponent (x : Q) : Z :=
  let z := (Z.log2 (Qnum x) - Z.log2 (Zpos (Qden x)))%Z in if x <=? 2 ^ z then z else (z + 1)%Z.

(** What Time-Forwarding(e) may spend: ℓ(e), rounded up to a power of two for a segment. *)
Definition budget (e : edge) : Q := 2 ^ exponent (len e).

Section OnTree.
Variable T : tree.

Definition down (v : vertex) : edge := {| far_end := v; len := length_of T v |}.

(** child(e), the first layer of X_e: the shorter edges that hang from the far end of [e]. *)
Definition child_edges (e : edge) : list edge :=
  filter (fun x => len x <? len e) (map down (children T (far_end e))).

(** Recursion down the tree: [recurse d F e = F (recurse d F) e], if [F] calls itself only on
    deeper edges. The tree ends before [d] is needed; that is [recurse_eq]. *)
Fixpoint iterate {A} (n : nat) (d : A) (F : (edge -> A) -> edge -> A) (e : edge) : A :=
  match n with O => d | S n => F (iterate n d F) e end.
Definition recurse {A} (d : A) (F : (edge -> A) -> edge -> A) : edge -> A :=
  iterate (S (depth T)) d F.

(** [e], and the edges of X_e that it reaches through edges with [keep]. *)
Definition reached (keep : edge -> bool) : edge -> list edge :=
  recurse [] (fun reached e => e :: flat_map reached (filter keep (child_edges e))).

(** The vertices of X_e. *)
Definition subtree_x (e : edge) : list vertex := map far_end (reached (fun _ => true) e).

(** The length of the last edge or segment on the way from [p] to [v]. *)
Definition entry (p : position) (v : vertex) : Q :=
  length_of T v - covered T p v + sum (covered T p) (children T v).

Definition edge_to (p : position) (v : vertex) : edge :=
  {| far_end := v; len := Qred (entry p v) |}.

(** Is the last edge on the way from [p] to [v] a longest one? It is if it leads up, or if [p] is
    inside it. One that leads down has to be as long as the edge before it. *)
Definition is_major (p : position) (v : vertex) : bool :=
  same v root || (0 <? covered T p v) || (entry p (parent v) <=? length_of T v).

(** The major edges of a server at [p], in the order of the tree's list; of the two segments of
    one edge, the downward one first. *)
Definition major_edges (p : position) : list edge :=
  let far_ends c := (if covered T p c <? length_of T c then [c] else []) ++
                    (if 0 <? covered T p c then [parent c] else []) in
  map (edge_to p) (filter (is_major p) (flat_map far_ends (edges T))).

End OnTree.
