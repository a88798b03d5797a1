(** * Online service with delay, on a hierarchically separated tree

    This file is the problem, and knows no algorithm. With Theorems.v it is all that a reader has
    to trust. Everything but [online] is executable, and is tested against the Python. *)

From Coq Require Export List Bool ZArith QArith Qabs Qminmax.
Export ListNotations.

Infix "<=?" := Qle_bool : Q_scope.
Infix "=?" := Qeq_bool : Q_scope.
Notation "x <? y" := (negb (Qle_bool y x)) : Q_scope.

Fixpoint sum {A} (f : A -> Q) (l : list A) : Q :=
  match l with [] => 0 | x :: rest => f x + sum f rest end.

(** ** Trees *)

(** A vertex is its address: the root is [[]], and [i :: v] is a child of [v]. *)
Definition vertex := list nat.
Definition root : vertex := [].
Definition parent (v : vertex) : vertex := tl v.
Definition same (u v : vertex) : bool := if list_eq_dec Nat.eq_dec u v then true else false.

(** Is [u] the vertex [v], or a descendant of it? *)
Fixpoint beneath (u v : vertex) : bool :=
  same u v || match u with [] => false | _ :: above => beneath above v end.

(** A tree lists its edges, each by its lower vertex and with its length. *)
Definition tree := list (vertex * Q).
Definition edges (T : tree) : list vertex := map fst T.
Definition vertices (T : tree) : list vertex := root :: edges T.
Definition has_vertex (T : tree) (v : vertex) : bool := existsb (same v) (vertices T).
Definition children (T : tree) (v : vertex) := filter (fun c => same (parent c) v) (edges T).
Definition is_leaf (T : tree) (v : vertex) := match children T v with [] => true | _ => false end.
Definition depth (T : tree) : nat := list_max (map (@length nat) (edges T)).

Fixpoint length_of (T : tree) (e : vertex) : Q :=
  match T with [] => 0 | (v, x) :: rest => if same v e then x else length_of rest e end.

Fixpoint distinct (l : list vertex) : bool :=
  match l with [] => true | v :: rest => negb (existsb (same v) rest) && distinct rest end.

Definition is_power_of_two (x : Q) : bool := x =? 2 ^ (Z.log2 (Qnum x) - Z.log2 (Zpos (Qden x))).

(** In an HST each length is a power of two, and at most half that of the edge above. *)
Definition is_hst (T : tree) : bool :=
  negb (is_leaf T root) && distinct (vertices T) &&
  forallb (fun e => has_vertex T (parent e) && is_power_of_two (length_of T e) &&
                    (same (parent e) root || (2 * length_of T e <=? length_of T (parent e))))
          (edges T).

(** A position is the point [height] above a vertex, short of its parent. *)
Record position := { vertex_of : vertex; height : Q }.
Definition at_vertex (v : vertex) : position := {| vertex_of := v; height := 0 |}.
Definition is_at (p : position) (v : vertex) : bool := same (vertex_of p) v && (height p =? 0).

Definition has_position (T : tree) (p : position) : bool :=
  has_vertex T (vertex_of p) &&
  ((height p =? 0) || (0 <? height p) && (height p <? length_of T (vertex_of p))).

(** How much of the edge [e] lies on the path from the root to [p]. *)
Definition covered (T : tree) (p : position) (e : vertex) : Q :=
  if same (vertex_of p) e then length_of T e - height p
  else if beneath (vertex_of p) e then length_of T e else 0.

(** The way from [p] to [q] is what lies on one of their two paths from the root, not on both. *)
Definition distance (T : tree) (p q : position) : Q :=
  sum (fun e => Qabs (covered T p e - covered T q e)) (edges T).

(** ** Penalties *)

(** From (0, 0) through [points], on with slope [rate], and infinite after [deadline]. Two points
    at one delay make a jump. Wherever a penalty is returned, [None] is infinity. *)
Record penalty := { points : list (Q * Q); rate : Q; deadline : option Q }.

Fixpoint rising (x y : Q) (points : list (Q * Q)) : bool :=
  match points with
  | [] => true
  | (x', y') :: rest => (x <=? x') && (y <=? y') && rising x' y' rest
  end.

Definition is_penalty (c : penalty) : bool :=
  rising 0 0 (points c) && (0 <=? rate c) &&
  match deadline c with Some d => 0 <=? d | None => true end.

(** The line through the points, from ([x], [y]) on. At a jump it has the lower value. *)
Fixpoint interpolate (x y : Q) (points : list (Q * Q)) (rate delay : Q) : Q :=
  match points with
  | [] => y + rate * (delay - x)
  | (x', y') :: rest =>
      if delay <=? x' then y + (y' - y) / (x' - x) * (delay - x)
      else interpolate x' y' rest rate delay
  end.

Definition is_overdue (c : penalty) (delay : Q) : bool :=
  match deadline c with Some d => d <? delay | None => false end.

Definition penalty_at (c : penalty) (delay : Q) : option Q :=
  if is_overdue c delay then None else Some (interpolate 0 0 (points c) (rate c) delay).

Definition penalty_limit (c : penalty) : option Q :=
  match deadline c with
  | None => if rate c =? 0 then Some (snd (last (points c) (0, 0))) else None
  | Some _ => None
  end.

(** ** Instances *)

(** [label] lets a program tell requests apart. Nothing here looks at it. *)
Record request := { label : nat; leaf : vertex; arrival : Q; penalty_of : penalty }.

(** What a request pays if it is served at a time, or never. *)
Definition pays (r : request) (served : option Q) : option Q :=
  match served with
  | Some t => penalty_at (penalty_of r) (t - arrival r)
  | None => penalty_limit (penalty_of r)
  end.

Record instance := { space : tree; starts : list vertex; requests : list request }.

Definition is_request (T : tree) (r : request) : bool :=
  has_vertex T (leaf r) && is_leaf T (leaf r) && (0 <=? arrival r) && is_penalty (penalty_of r).

Definition valid (I : instance) : bool :=
  is_hst (space I) && (0 <? length (starts I))%nat && forallb (has_vertex (space I)) (starts I) &&
  forallb (is_request (space I)) (requests I).

(** ** Schedules *)

(** At time [when], after that time's arrivals, the server number [who] goes to [target]. *)
Record move := { when : Q; who : nat; target : position }.
Definition schedule := list move.

Definition place (servers : list position) (i : nat) : position := nth i servers (at_vertex root).
Definition starting (I : instance) : list position := map at_vertex (starts I).

Definition after_move (servers : list position) (m : move) : list position :=
  map (fun i => if (i =? who m)%nat then target m else place servers i) (seq 0 (length servers)).

Fixpoint possible (T : tree) (k : nat) (now : Q) (S : schedule) : bool :=
  match S with
  | [] => true
  | m :: rest =>
      (now <=? when m) && (who m <? k)%nat && has_position T (target m) &&
      possible T k (when m) rest
  end.

Fixpoint travel (T : tree) (servers : list position) (S : schedule) : Q :=
  match S with
  | [] => 0
  | m :: rest =>
      distance T (place servers (who m)) (target m) + travel T (after_move servers m) rest
  end.

Definition occupied (servers : list position) (v : vertex) : bool :=
  existsb (fun p => is_at p v) servers.

(** A request is served as soon as it has arrived and a server stands at its leaf. The [servers]
    stand where they are from [now] up to the first move of [S]. *)
Fixpoint service_time (r : request) (servers : list position) (now : Q) (S : schedule) : option Q :=
  let here := occupied servers (leaf r) in
  match S with
  | [] => if here then Some (Qmax now (arrival r)) else None
  | m :: rest =>
      if here && (arrival r <=? when m) then Some (Qmax now (arrival r))
      else service_time r (after_move servers m) (when m) rest
  end.

Definition served_at (I : instance) (S : schedule) (r : request) : option Q :=
  service_time r (starting I) 0 S.

Definition is_finite (x : option Q) : bool := match x with Some _ => true | None => false end.
Definition amount (x : option Q) : Q := match x with Some y => y | None => 0 end.

(** A feasible schedule may leave a request unserved, if its penalty is bounded. *)
Definition feasible (I : instance) (S : schedule) : bool :=
  possible (space I) (length (starts I)) 0 S &&
  forallb (fun r => is_finite (pays r (served_at I S r))) (requests I).

(** The costs of a feasible schedule. *)
Definition service_cost (I : instance) (S : schedule) : Q := travel (space I) (starting I) S.
Definition delay_cost (I : instance) (S : schedule) : Q :=
  sum (fun r => amount (pays r (served_at I S r))) (requests I).
Definition cost (I : instance) (S : schedule) : Q := service_cost I S + delay_cost I S.

(** ** Algorithms *)

Definition algorithm := instance -> schedule.

(** On instances with [k] servers, what [A] does up to a time depends only on the requests that
    have arrived by then. *)
Definition online (k : nat) (A : algorithm) : Prop :=
  forall I J t, valid I = true -> valid J = true -> length (starts I) = k ->
    space I = space J -> starts I = starts J ->
    filter (fun r => arrival r <=? t) (requests I) =
    filter (fun r => arrival r <=? t) (requests J) ->
    filter (fun m => when m <=? t) (A I) = filter (fun m => when m <=? t) (A J).

(** With [k] servers, on HSTs of depth at most [h], the schedule of [A] is feasible, and costs at
    most [ratio] times any feasible schedule, plus [extra]. *)
Definition competitive (k h : nat) (A : algorithm) (ratio : Q) (extra : instance -> Q) : Prop :=
  forall I, valid I = true -> length (starts I) = k -> (depth (space I) <= h)%nat ->
    feasible I (A I) = true /\
    forall S, feasible I S = true -> cost I (A I) <= ratio * cost I S + extra I.

(** The sum of the distances between the servers at the start, each pair counted once. *)
Definition spread (I : instance) : Q :=
  sum (fun p => sum (distance (space I) p) (starting I)) (starting I) / 2.
